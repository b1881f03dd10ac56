/**
 * - `bad-input`: a file, option or request is wrong, and its author can mend it (exit 2).
 * - `unavailable`: a process, peer or service cannot be reached; a retry may succeed.
 * - `denied`: the credentials are missing or do not allow the request.
 * - `exhausted`: memory, disk or a stated limit has run out.
 * - `cancelled`: someone asked for the work to stop.
 * - `failed`: anything else.
 */
export type ErrorCode =
  'bad-input' | 'unavailable' | 'denied' | 'exhausted' | 'cancelled' | 'failed';

/** Every error that Halograph raises on purpose. The message gives place, cause and remedy. */
export class HalographError extends Error {
  override readonly name = 'HalographError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function badInput(message: string, cause?: unknown): HalographError {
  return new HalographError('bad-input', message, cause === undefined ? undefined : { cause });
}

/** A user's text for a message: quoted, shortened, and unable to drive a terminal. */
export function quote(text: string): string {
  const short = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  return JSON.stringify(short).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Errors as plain data, to cross between threads and processes. */
import { type ErrorCode, HalographError } from '../graph/errors.js';
import type { Failure } from '../proto/generated/v1.js';

const CODES: readonly string[] = [
  'bad-input',
  'unavailable',
  'denied',
  'exhausted',
  'cancelled',
  'failed',
] satisfies ErrorCode[];

const NO_MEMORY =
  /Array buffer allocation failed|out of memory|Invalid typed array length|OOM when allocating|Cannot use GPU for > 2\^31/i;

/** Gives whatever was thrown a code, and a remedy where the cause is known. */
export function explain(error: unknown): HalographError {
  if (error instanceof HalographError) return error;

  const { code, message = String(error) } = Object(error) as Partial<NodeJS.ErrnoException>;
  const options = { cause: error };
  if (code === 'ENOSPC' || code === 'EDQUOT') {
    return new HalographError('exhausted', 'The disk is full. Free some space and retry.', options);
  }
  if (NO_MEMORY.test(message)) {
    const remedy = 'Add memory, or spread the job over more machines.';
    return new HalographError('exhausted', `Memory ran out (${message}). ${remedy}`, options);
  }
  return new HalographError('failed', message, options);
}

export function toFailure(error: unknown): Failure {
  const { code, message } = explain(error);
  return { code, message };
}

export function fromFailure(failure: Failure | null | undefined): HalographError {
  const code = failure && CODES.includes(failure.code) ? (failure.code as ErrorCode) : 'failed';
  return new HalographError(code, failure?.message || 'The job failed with no reason given.');
}

/** Requests to the coordinator. Their URLs are relative, so a proxy may add a prefix. */
import { useEffect, useState } from 'preact/hooks';

const POLL_MS = 1000;
const TIMEOUT_MS = 20_000;
const TOKEN_KEY = 'halograph-token';

export class ApiError extends Error {
  /** @param status - 0 where there was no answer */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** It lasts as long as the tab. */
export const rememberToken = (token: string): void => sessionStorage.setItem(TOKEN_KEY, token);

export async function request<Answer>(path: string, method = 'GET'): Promise<Answer> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
  const signal = AbortSignal.timeout(TIMEOUT_MS);

  try {
    const response = await fetch(path, { method, headers, signal });
    if (!response.ok) throw new ApiError(response.status, await response.text());
    return await response.json();
  } catch (error) {
    throw error instanceof ApiError ? error : new ApiError(0, 'The coordinator does not answer.');
  }
}

export interface Polled<Answer> {
  /** The last good one. */
  readonly answer?: Answer;
  readonly error?: ApiError;
}

/** Asks once a second while the tab is in view, and gives up only if the token is refused. */
export function usePolled<Answer>(path: string): Polled<Answer> {
  const [polled, setPolled] = useState<Polled<Answer>>({});

  useEffect(() => {
    let isWanted = true;
    const poll = async (): Promise<void> => {
      const outcome = await request<Answer>(path).then(
        (answer): Polled<Answer> => ({ answer }),
        (error: ApiError): Polled<Answer> => ({ error }),
      );
      if (!isWanted) return;

      setPolled(({ answer }) => ({ answer, ...outcome }));
      // All polls fall on the same tick, so that they agree. A hidden tab gets no animation frames.
      const delay = POLL_MS - (Date.now() % POLL_MS);
      if (outcome.error?.status !== 401) setTimeout(() => requestAnimationFrame(poll), delay);
    };

    void poll();
    return () => {
      isWanted = false;
    };
  }, [path]);
  return polled;
}

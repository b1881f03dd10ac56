import { explain } from '../gpu-worker/failure.js';
import { HalographError } from '../graph/errors.js';

/** What to throw for an error in work that `signal` can stop. */
export function explainUnder(signal: AbortSignal | undefined, error: unknown): HalographError {
  if (!signal?.aborted) return explain(error);
  if (signal.reason instanceof HalographError) return signal.reason;
  return new HalographError('cancelled', 'Cancelled.', { cause: signal.reason });
}

/** Runs work that `signal` can stop. Whatever it throws comes out as a `HalographError`. */
export async function cancellable<Result>(
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    signal?.throwIfAborted();
    return await work();
  } catch (error) {
    throw explainUnder(signal, error);
  }
}

/** A signal that aborts with either of two. After `release` it has left no listener behind. */
export function eitherOf(signals: readonly (AbortSignal | undefined)[]): {
  readonly signal: AbortSignal;
  release(): void;
} {
  const either = new AbortController();
  const follow = (): void => {
    const first = signals.find((signal) => signal?.aborted);
    if (first) either.abort(first.reason);
  };
  follow();
  for (const signal of signals) signal?.addEventListener('abort', follow);

  const release = (): void => {
    for (const signal of signals) signal?.removeEventListener('abort', follow);
  };
  return { signal: either.signal, release };
}

export function underEither<Result>(
  signals: readonly (AbortSignal | undefined)[],
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { signal, release } = eitherOf(signals);
  return cancellable(signal, () => work(signal)).finally(release);
}

/** Stops waiting for work that cannot itself be interrupted. */
export function abandonable<Result>(signal: AbortSignal, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => reject(signal.reason);
    signal.addEventListener('abort', abandon);
    if (signal.aborted) abandon();
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abandon));
  });
}

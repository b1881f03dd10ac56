import { explain } from '../gpu-worker/failure.js';
import { HalographError } from '../graph/errors.js';

/** Runs work that `signal` can stop. Whatever it throws comes out as a `HalographError`. */
export async function cancellable<Result>(
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    signal?.throwIfAborted();
    return await work();
  } catch (error) {
    if (!signal?.aborted) throw explain(error);
    if (signal.reason instanceof HalographError) throw signal.reason;
    throw new HalographError('cancelled', 'Cancelled.', { cause: signal.reason });
  }
}

/** Runs work under a signal that aborts with either of two, and leaves no listener behind. */
export async function underEither<Result>(
  signals: readonly (AbortSignal | undefined)[],
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const either = new AbortController();
  const follow = (): void => {
    const first = signals.find((signal) => signal?.aborted);
    if (first) either.abort(first.reason);
  };
  follow();
  for (const signal of signals) signal?.addEventListener('abort', follow);

  try {
    return await cancellable(either.signal, () => work(either.signal));
  } finally {
    for (const signal of signals) signal?.removeEventListener('abort', follow);
  }
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Calls `stop` on the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export function onFirstSignal(stop: (signal: NodeJS.Signals) => void): () => void {
  const forget = (): void => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
  const handle = (signal: NodeJS.Signals): void => {
    forget();
    stop(signal);
  };

  for (const signal of SIGNALS) process.on(signal, handle);
  return forget;
}

/** Lets work clean up after a signal, then dies of that signal, as a calling shell expects. */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const interrupt = new AbortController();
  const forget = onFirstSignal((signal) => interrupt.abort(signal));

  try {
    return await work(interrupt.signal);
  } catch (error) {
    if (interrupt.signal.aborted) process.kill(process.pid, interrupt.signal.reason);
    throw error;
  } finally {
    forget();
  }
}

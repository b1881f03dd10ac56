import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { fromFailure } from '../../gpu-worker/failure.js';
import type { DatasetOptions } from '../../graph/dataset-options.js';
import type { ReadProgress } from '../../graph/input/context.js';
import type { Wanted } from '../../graph/node-inputs/node-inputs.js';
import type { Dataset, Failure } from '../../proto/generated/v1.js';
import type { Control } from '../request.js';

export interface ReadingRequest {
  readonly input: DatasetOptions;
  readonly wanted: Wanted;
  /** Where the blobs go. */
  readonly folder: string;
}

export type ReadingMessage =
  | { readonly progress: ReadProgress }
  | { readonly dataset: Dataset }
  | { readonly failure: Failure };

/**
 * Parses files into blobs on a thread of their own. The caller's event loop stays free, and the
 * graph's memory is returned before the workers need theirs.
 */
export async function readFiles(
  request: ReadingRequest,
  { signal, onProgress }: Control,
): Promise<Dataset> {
  const stdin = Object.values(request.input).includes('-');
  const script = new URL('./thread-main.js', import.meta.url);
  const thread = new Worker(script, { workerData: request, execArgv: [], stdin });
  if (thread.stdin) process.stdin.pipe(thread.stdin);

  try {
    for await (const event of on(thread, 'message', { signal })) {
      const [message] = event as [ReadingMessage];
      if ('dataset' in message) return message.dataset;
      if ('failure' in message) throw fromFailure(message.failure);
      onProgress?.({ ...message.progress, unit: 'bytes' });
    }
    throw new Error('The reading thread gave no answer.');
  } finally {
    if (thread.stdin) process.stdin.unpipe(thread.stdin);
    void thread.terminate();
  }
}

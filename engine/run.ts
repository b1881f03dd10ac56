import { Context } from './context.js';
import { kernels } from './kernels.js';
import { releaseRetained } from './lifetime.js';
import type { ShardTask } from './task.js';
import { tf } from './tensorflow.js';

/** Runs this worker's part of a job on the open device, and frees every tensor that it made. */
export function runShard<Result>(task: ShardTask, body: (context: Context) => Result): Result {
  tf.engine().startScope();
  try {
    return body(new Context(task));
  } finally {
    tf.engine().endScope();
    releaseRetained();
    kernels.endJob?.();
  }
}

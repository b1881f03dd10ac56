import { join } from 'node:path';
import { Collectives } from '../../engine/collectives.js';
import type { Communicator } from '../../engine/communicator.js';
import type { Snapshots } from '../../engine/task.js';
import { writePart } from '../storage/part-file.js';
import type { RowOrder } from '../storage/row-order.js';
import type { LocalTask, SnapshotEvent } from './messages.js';

/**
 * Training pauses until every worker has published its rows. That is the backpressure, and it
 * keeps a checkpoint from getting ahead of a snapshot that a crash would leave half sent.
 */
export function snapshotsOf(
  { snapshotEpochs, checkpointFolder }: LocalTask,
  order: RowOrder,
  communicator: Communicator,
  tell: (event: SnapshotEvent) => void,
): Snapshots | undefined {
  if (snapshotEpochs === 0) return undefined;

  const part = join(checkpointFolder, 'snapshot');
  const paths = { part, embeddings: `${part}.npy` };
  const cluster = new Collectives(communicator);
  return {
    everyEpochs: snapshotEpochs,
    publish(epoch, result) {
      writePart(paths, result, order);
      const gate = new Int32Array(new SharedArrayBuffer(4));
      tell({ kind: 'snapshot', epoch, paths, gate });

      Atomics.wait(gate, 0, 0);
      cluster.any(false);
    },
  };
}

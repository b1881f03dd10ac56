import { uniform } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';

/** The training nodes of one optimiser step that this worker owns. */
export interface Batch {
  readonly rows: Int32Array;
  /** Their places among the worker's training rows. */
  readonly positions: Int32Array;
  /** The batches in an epoch. */
  readonly outOf: number;
}

/** Deals each node to one step of every epoch, by its id, and so alike on any workers. */
export function batches(
  { globalIds }: ShardGraph,
  trainingRows: Int32Array,
  outOf: number,
  key: number,
): (epoch: number, step: number) => Batch {
  let dealt = { epoch: -1, hands: [] as number[][] };

  return (epoch, step) => {
    if (dealt.epoch !== epoch) {
      dealt = { epoch, hands: Array.from({ length: outOf }, () => []) };
      trainingRows.forEach((row, position) => {
        dealt.hands[Math.floor(outOf * uniform(key, epoch, globalIds[row]))].push(position);
      });
    }

    const positions = Int32Array.from(dealt.hands[step]);
    return { positions, rows: positions.map((position) => trainingRows[position]), outOf };
  };
}

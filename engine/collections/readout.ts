import { arcBetween, edgeArcs, type Level } from '../../graph/collections/collection.js';
import { pick } from '../../graph/pick.js';
import { gatherRows } from '../operators/rows.js';
import { weightedSum } from '../operators/weighted-sum.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { GraphBatch } from './batch.js';

export const POOLINGS = ['sum', 'mean'] as const;
export type Pooling = (typeof POOLINGS)[number];

/** From a network's states to a row for each thing that it must predict. */
export interface Readout {
  readonly level: Level;
  /** For dropout on those rows. */
  readonly rowIds: Int32Array;
  /** @param arcs - [arcs, width]; without them, an edge is read from its two ends */
  apply(nodes: Tensor2D, arcs?: Tensor2D): Tensor2D;
}

export function nodeReadout({ drawIds }: ShardGraph): Readout {
  return { level: 'node', rowIds: drawIds, apply: (nodes) => nodes };
}

/** @param typicalSize - divides every sum, so that a head starts from values near 1 */
export function batchReadout(
  batch: GraphBatch,
  level: Level,
  pooling: Pooling,
  typicalSize: number,
): Readout {
  if (level === 'node') return nodeReadout(batch.graph);
  if (level === 'edge') return edgeReadout(batch);

  return {
    level,
    rowIds: batch.ids,
    apply: (nodes) => tf.div(batch.sum(nodes), pooling === 'sum' ? typicalSize : batch.sizes),
  };
}

function edgeReadout({ union, graph }: GraphBatch): Readout {
  const { arcs: forth, sources } = edgeArcs(union);
  const targets = pick(union.targets, forth);
  const back = sources.map((source, edge) => arcBetween(union, targets[edge], source));

  return {
    level: 'edge',
    rowIds: pick(graph.arcIds, forth),
    apply(nodes, arcs) {
      if (arcs) return weightedSum(0.5, gatherRows(arcs, forth), 0.5, gatherRows(arcs, back));

      const [a, b] = [sources, targets].map((ends) => gatherRows(nodes, ends));
      return tf.add(tf.add(a, b), tf.mul(a, b));
    },
  };
}

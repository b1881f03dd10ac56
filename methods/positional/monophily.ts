/** GLINKX's second stage: the labels of the nodes that point to the same nodes as this one does. */
import { reversed } from '../../engine/algorithms/orient-graph.js';
import { kernels } from '../../engine/kernels.js';
import { retain } from '../../engine/lifetime.js';
import { transientAdjacency } from '../../engine/operators/adjacency.js';
import { gatherRows } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import { crossEntropy } from '../../engine/training/losses.js';
import type { Supervision } from '../../engine/training/supervision.js';

/**
 * [owned rows, classes]: ŷ, the mean label of the training nodes that point to each node, or zeros.
 * A row of `graph` lists the arcs that leave it.
 */
export function admirersLabels(
  graph: ShardGraph,
  { labels, rows }: Supervision,
  classes: readonly string[],
): Tensor2D {
  const oneHot = new Float32Array(graph.rows * classes.length);
  if (labels?.kind === 'classes') {
    const numbers = labels.names.map((name) => classes.indexOf(name));
    for (const row of rows.train) {
      const label = numbers[labels.values[row]];
      if (label >= 0) oneHot[row * classes.length + label] = 1;
    }
  }

  return tf.tidy(() => {
    const counts = transientAdjacency(reversed(graph), {}).apply(
      tf.tensor2d(oneHot, [graph.rows, classes.length]),
    );
    return tf.div(counts, tf.maximum(tf.sum(counts, 1, true), 1));
  });
}

/**
 * This worker's share of the mean cross-entropy against ŷ, over those of `rows` that have one.
 * Absent if no worker has any.
 */
export function softLoss(
  { cluster }: ShardGraph,
  admired: Tensor2D,
  rows: Int32Array,
): ((logits: Tensor2D) => Scalar) | undefined {
  const wanted = retain(kernels.gatherRows(admired, rows));
  const count = Math.round(cluster.sum(tf.sum(wanted).dataSync()[0]));
  if (count === 0) return undefined;

  return (logits) => tf.mul(crossEntropy(gatherRows(logits, rows), wanted), 1 / count);
}

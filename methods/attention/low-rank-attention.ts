/** Attention whose one key, of a low rank, comes from the mean of all nodes' states. */
import { masked } from '../../engine/layers/arc-mask.js';
import { clamp } from '../../engine/operators/activations.js';
import type { Operator } from '../../engine/operators/adjacency.js';
import { aggregate, edgeSoftmax } from '../../engine/operators/edges.js';
import { scaleHeads } from '../../engine/operators/heads.js';
import { withHalo } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

const LARGEST_SCORE = 5;
/** Keeps what a node with no neighbours hears at zero. */
const EPSILON = 1e-6;

/**
 * Σ_j softmax_j(s_j) v_j over neighbours. A score belongs to its sender, whoever receives it, so
 * this is one sparse product, of [e^s v, e^s], and a division.
 *
 * @param sum - adds each node's neighbours
 * @param scores - [owned rows, heads]
 */
export function attendBySender(sum: Operator, scores: Tensor2D, values: Tensor2D): Tensor2D {
  const width = values.shape[1];
  return tf.tidy(() => {
    const p = tf.exp(clamp(scores, LARGEST_SCORE));
    const sums = tf.tidy(() => sum.apply(tf.concat([scaleHeads(values, p), p], 1)));
    const totals = tf.add<Tensor2D>(tf.slice(sums, [0, width]), EPSILON);
    return scaleHeads(tf.slice(sums, [0, 0], [-1, width]), tf.reciprocal(totals));
  });
}

/** The same where each arc has its own scores, [arcs, heads], or may be closed. */
export function attendByArc(
  graph: ShardGraph,
  scores: Tensor2D,
  values: Tensor2D,
  mask?: Tensor2D,
): Tensor2D {
  const { pattern } = graph;
  const weights = masked(pattern, edgeSoftmax(pattern, clamp(scores, LARGEST_SCORE)), mask);
  return aggregate(pattern, weights, withHalo(graph, values));
}

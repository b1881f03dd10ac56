/** Attention by rows that every worker holds alike, such as one for each feature. */
import type { Collectives } from '../collectives.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { clamp } from './activations.js';
import { aggregate } from './edges.js';
import { scaleHeads } from './heads.js';
import { allReduce, scatterRows } from './rows.js';

/** Exponentials of scores this large still add up within float32, so no maximum need be agreed. */
const LARGEST_SCORE = 20;
/** Far below any one exponential. It keeps a row with no arcs at zero. */
const EPSILON = 1e-15;

/**
 * Σ_j softmax_j(scores) v_j, where each row's arcs lead to nodes on all the workers.
 *
 * @param pattern - [shared rows, owned rows]
 * @param scores - [arcs, heads]
 */
export function attendOverWorkers(
  cluster: Collectives,
  pattern: SparsePattern,
  scores: Tensor2D,
  values: Tensor2D,
): Tensor2D {
  return tf.tidy(() => {
    const p = tf.exp(clamp(scores, LARGEST_SCORE));
    const totals = allReduce(cluster, scatterRows(p, pattern.arcRows, pattern.rows));
    const sums = allReduce(cluster, aggregate(pattern, p, values));
    return scaleHeads(sums, tf.reciprocal(tf.add(totals, EPSILON)));
  });
}

/** Every row attends to every row, one head at a time. */
export function attendDensely(roles: readonly Tensor2D[], heads: number): Tensor2D {
  const width = roles[0].shape[1] / heads;
  const heard = Array.from({ length: heads }, (_, head) =>
    tf.tidy(() => {
      const [q, k, v] = roles.map((role) => tf.slice(role, [0, head * width], [-1, width]));
      return tf.matMul<Tensor2D>(
        tf.softmax(tf.matMul(tf.mul(q, width ** -0.5), k, false, true)),
        v,
      );
    }),
  );
  return tf.concat(heard, 1);
}

/** What LSPE asks of its last positions: to be like the Laplacian's first eigenvectors. */
import { graphMeans, type Members } from '../../engine/collections/members.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { fixedRows } from '../../engine/operators/rows.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';

/** A column that is constant, as on a featureless cycle, stays near zero. */
const EPSILON = 1e-6;

/** Centres each column and scales it to unit length, within each graph. */
export function unitColumns(members: Members, p: Tensor2D): Tensor2D {
  const centred = tf.sub<Tensor2D>(p, graphMeans(members, p));
  const squares = tf.add<Tensor2D>(members.sum(tf.square(centred)), EPSILON);
  return tf.mul(centred, members.spread(tf.rsqrt(squares)));
}

/** This worker's share of the sum over graphs of (trace(pᵀ L p) + λ ‖pᵀp − I‖²) / k. */
export function positionLoss(members: Members, k: number, lambda: number): (p: Tensor2D) => Scalar {
  const smoothing = adjacency(members.graph, 'symmetric');
  const identity = fixedRows(
    new Float32Array(k * k).map((_, at) => Number(at % (k + 1) === 0)),
    k * k,
  );

  return (p) =>
    tf.tidy(() => {
      const trace = tf.sum(tf.mul(p, tf.sub(p, smoothing.apply(p))));
      const overlap = tf.sum(tf.square(tf.sub(members.gram(p, p), identity)));
      return tf.mul(tf.add(trace, tf.mul(overlap, lambda * members.share)), 1 / k);
    });
}

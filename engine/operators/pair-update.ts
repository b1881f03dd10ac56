import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { gatherRows } from './rows.js';

/**
 * Bounds the slope of the signed square root, which at zero would be infinite. With much less, a
 * few entries near zero rule the gradient, and rounding alone changes what is learnt.
 */
const LEAST = 0.01;

/**
 * ReLU(sign(t) √|t| + bias) on each arc i→j, where t = (receivers[i] + senders[j]) ∘ scale.
 *
 * @param terms - [arcs, 2 × width]: the scale, and then the bias
 */
export function pairUpdate(
  pattern: SparsePattern,
  receivers: Tensor2D,
  senders: Tensor2D,
  terms: Tensor2D,
): Tensor2D {
  const { fused } = kernels;
  if (!fused) {
    const [scale, bias] = [0, 1].map((half) =>
      tf.slice(terms, [0, half * senders.shape[1]], [-1, senders.shape[1]]),
    );
    const sums = tf.add(
      gatherRows(receivers, pattern.arcRows),
      gatherRows(senders, pattern.columns),
    );
    const t = tf.mul(sums, scale);
    return tf.relu(tf.add<Tensor2D>(tf.mul(t, tf.rsqrt(tf.add(tf.abs(t), LEAST))), bias));
  }

  return differentiable(
    { receivers, senders, terms },
    {
      forward(save) {
        save([receivers, senders, terms]);
        return fused.pairUpdate(pattern, receivers, senders, terms);
      },
      backward(gradient, saved) {
        const [ofSums, ofTerms] = fused.pairUpdateGradient(pattern, saved, gradient) as Tensor2D[];
        return {
          receivers: () => kernels.addRowsAt(ofSums, pattern.arcRows, pattern.rows),
          senders: () => kernels.addRowsAt(ofSums, pattern.columns, pattern.columnCount),
          terms: () => ofTerms,
        };
      },
    },
  );
}

import { differentiable } from '../autograd/differentiable.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';

/**
 * Σ over rows of the cross-entropy between `targets` and softmax(logits).
 *
 * @param targets - [rows, classes]: constant rows, each of which sums to its row's weight
 */
export function crossEntropy(logits: Tensor2D, targets: Tensor2D): Scalar {
  return differentiable(
    { logits },
    {
      forward(save) {
        save([logits, targets]);
        const shifted = tf.sub(logits, tf.max(logits, 1, true));
        const logSums = tf.log(tf.sum(tf.exp(shifted), 1, true));
        return tf.sum<Scalar>(tf.mul(targets, tf.sub(logSums, shifted)));
      },
      backward: (gradient, [scores, wanted]) => ({
        logits: () =>
          tf.mul(tf.sub(tf.mul(tf.softmax(scores), tf.sum(wanted, 1, true)), wanted), gradient),
      }),
    },
  );
}

export function squaredError(outputs: Tensor2D, targets: Tensor2D): Scalar {
  return tf.sum(tf.square(tf.sub(outputs, targets)));
}

export function absoluteError(outputs: Tensor2D, targets: Tensor2D): Scalar {
  return tf.sum(tf.abs(tf.sub(outputs, targets)));
}

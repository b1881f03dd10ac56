import { differentiable } from '../autograd/differentiable.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';

/**
 * Σ over rows of the cross-entropy between `targets` and softmax(logits).
 *
 * @param targets - [rows, classes]: constant rows that each sum to 1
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
      backward: (gradient, saved) => ({
        logits: () => tf.mul(tf.sub(tf.softmax(saved[0]), saved[1]), gradient),
      }),
    },
  );
}

export function squaredError(outputs: Tensor2D, targets: Tensor2D): Scalar {
  return tf.sum(tf.square(tf.sub(outputs, targets)));
}

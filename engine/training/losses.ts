import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { type Scalar, type Tensor, type Tensor2D, tf } from '../tensorflow.js';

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

/** Σ over rows of the cross-entropy of one class each, where there are too many for a matrix. */
export function sparseCrossEntropy(logits: Tensor2D, classes: Int32Array): Scalar {
  const entries = classes.map((label, row) => row * logits.shape[1] + label);
  const flat = (x: Tensor): Tensor2D => tf.reshape(x, [x.size, 1]);

  return differentiable(
    { logits },
    {
      forward(save) {
        const chances = tf.softmax(logits);
        save([chances]);
        // The largest entry's chance cannot underflow, so it gives the logarithm of the sum.
        const logSums = tf.sub(tf.max(logits, 1), tf.log(tf.max(chances, 1)));
        return tf.sub<Scalar>(tf.sum(logSums), tf.sum(kernels.gatherRows(flat(logits), entries)));
      },
      backward: (gradient, [chances]) => ({
        logits() {
          const errors = kernels.addRowsAt(
            tf.fill([entries.length, 1], -1),
            entries,
            flat(chances),
          );
          return tf.mul(tf.reshape(errors, logits.shape), gradient);
        },
      }),
    },
  );
}

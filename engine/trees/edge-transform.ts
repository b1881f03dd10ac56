/** The linear map on a tree's edges: [width, width], or [1, width] for a diagonal one. */
import { iterate } from '../lifetime.js';
import { unitRows } from '../operators/unit-rows.js';
import { type Tensor2D, type Tensor3D, tf } from '../tensorflow.js';

export const isDiagonal = (transform: Tensor2D): boolean => transform.shape[0] === 1;

/** x T */
export function transformRows(x: Tensor2D, transform: Tensor2D): Tensor2D {
  return isDiagonal(transform) ? tf.mul(x, transform) : tf.matMul(x, transform);
}

export function transposeOf(transform: Tensor2D): Tensor2D {
  return isDiagonal(transform) ? transform : tf.transpose(transform);
}

/** The gradient of T in y = x T, from x and the gradient of y. */
export function transformGradient(x: Tensor2D, gradient: Tensor2D, like: Tensor2D): Tensor2D {
  return isDiagonal(like) ? tf.sum(tf.mul(x, gradient), 0, true) : tf.matMul(x, gradient, true);
}

/** T, T², T⁴, ..., enough to make every power up to `highest`. */
export function squarings(transform: Tensor2D, highest = 1): Tensor3D {
  return tf.tidy(() => {
    const levels = [transform];
    for (let last = transform; 2 ** levels.length <= highest; levels.push(last)) {
      last = transformRows(last, last);
    }
    return tf.reshape(tf.concat(levels), [levels.length, ...transform.shape]);
  });
}

/** Near the identity the singular values lie close together, so the estimate needs many steps. */
const POWER_STEPS = 24;

/** The transform with a spectral norm of at most 1: clipped if diagonal, and otherwise scaled. */
export function limitStretch(transform: Tensor2D): Tensor2D {
  if (isDiagonal(transform)) return tf.minimum(tf.maximum(transform, -1), 1);

  return tf.tidy(() => {
    const gram = tf.matMul<Tensor2D>(transform, transform, true);
    const start: Tensor2D = tf.fill([1, gram.shape[0]], 1);
    const direction = iterate(start, POWER_STEPS, (row) => unitRows(tf.matMul(row, gram)));
    const squaredNorm = tf.sum(tf.mul(tf.matMul(direction, gram), direction));
    return tf.mul(transform, tf.rsqrt(tf.maximum(squaredNorm, 1)));
  });
}

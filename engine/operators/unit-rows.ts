import { type Tensor2D, tf } from '../tensorflow.js';

/** Keeps a row of zeros, and its gradient, finite. */
const SMALLEST_SQUARED_LENGTH = 1e-24;

/** Scales each row to unit Euclidean length. A row of zeros stays as it is. */
export function unitRows(x: Tensor2D): Tensor2D {
  return tf.tidy(() => {
    const squaredLengths = tf.tidy(() => tf.sum(tf.square(x), 1, true));
    return tf.mul(x, tf.rsqrt(tf.add(squaredLengths, SMALLEST_SQUARED_LENGTH)));
  });
}

/** Attention heads lie side by side in the columns of one matrix. */
import { retain } from '../lifetime.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** [width, heads]: multiplying by it sums each head's columns. */
export function headSums(width: number, heads: number): Tensor2D {
  const values = new Float32Array(width * heads);
  for (let column = 0; column < width; column++) {
    values[column * heads + Math.floor((column * heads) / width)] = 1;
  }
  return retain(tf.tensor2d(values, [width, heads]));
}

/** Multiplies each head's columns by its own factor. @param factors - [rows, heads] */
export function scaleHeads(x: Tensor2D, factors: Tensor2D): Tensor2D {
  const [rows, heads] = factors.shape;
  const byHead = tf.reshape(x, [rows, heads, x.shape[1] / heads]);
  return tf.reshape(tf.mul(byHead, tf.reshape(factors, [rows, heads, 1])), x.shape);
}

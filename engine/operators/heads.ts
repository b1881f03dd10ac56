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

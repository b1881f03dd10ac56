import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { type Tensor, tf } from '../tensorflow.js';

/** p a + q b, for tensors of one shape. */
export function weightedSum<T extends Tensor>(p: number, a: T, q: number, b: T): T {
  return differentiable(
    { a, b },
    {
      forward: () =>
        kernels.fused?.weightedSum(p, a, q, b) ?? tf.add<T>(tf.mul(a, p), tf.mul(b, q)),
      backward: (gradient) => ({ a: () => tf.mul(gradient, p), b: () => tf.mul(gradient, q) }),
    },
  );
}

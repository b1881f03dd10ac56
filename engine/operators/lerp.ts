import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { type Tensor, tf } from '../tensorflow.js';

/** (1 − share) a + share b, for tensors of one shape. */
export function lerp<T extends Tensor>(a: T, b: T, share: number): T {
  return differentiable(
    { a, b },
    {
      forward: () =>
        kernels.fused?.lerp(a, b, share) ?? tf.add<T>(tf.mul(a, 1 - share), tf.mul(b, share)),
      backward: (gradient) => ({
        a: () => tf.mul(gradient, 1 - share),
        b: () => tf.mul(gradient, share),
      }),
    },
  );
}

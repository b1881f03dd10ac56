import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/**
 * gates ∘ a + (1 − gates) ∘ b
 *
 * @param gates - [rows, width / chunk]: each gate covers `chunk` adjacent columns of a and b
 */
export function gatedMix(gates: Tensor2D, a: Tensor2D, b: Tensor2D): Tensor2D {
  const { fused } = kernels;
  if (!fused) {
    const chunks = tf.reshape(tf.sub(a, b), [...gates.shape, a.shape[1] / gates.shape[1]]);
    const gated = tf.mul(chunks, tf.reshape(gates, [...gates.shape, 1]));
    return tf.add(b, tf.reshape(gated, a.shape));
  }

  return differentiable(
    { gates, a, b },
    {
      forward(save) {
        save([gates, a, b]);
        return fused.gatedMix(gates, a, b);
      },
      backward(gradient, saved) {
        const [ofGates, ofA, ofB] = fused.gatedMixGradient(saved[0], saved[1], saved[2], gradient);
        return { gates: () => ofGates, a: () => ofA, b: () => ofB };
      },
    },
  );
}

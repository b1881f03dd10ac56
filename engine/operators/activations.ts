/** Element-wise functions that save one tensor each for their gradient. */
import { differentiable } from '../autograd/differentiable.js';
import { type Tensor, type Tensor2D, tf } from '../tensorflow.js';

/** σ(1.702 x) is within 0.01 of the normal distribution function. */
const GELU_SLOPE = 1.702;

function elementWise(value: (x: Tensor) => Tensor, slope: (x: Tensor) => Tensor) {
  return (x: Tensor2D): Tensor2D =>
    differentiable(
      { x },
      {
        forward(save) {
          save([x]);
          return value(x) as Tensor2D;
        },
        backward: (gradient, [saved]) => ({ x: () => tf.mul(gradient, slope(saved)) }),
      },
    );
}

/** x σ(slope x) */
function swish(slope: number) {
  return elementWise(
    (x) => tf.mul(x, tf.sigmoid(slope === 1 ? x : tf.mul(x, slope))),
    (x) => {
      const scaled = slope === 1 ? x : tf.mul(x, slope);
      const open = tf.sigmoid(scaled);
      return tf.mul(open, tf.add(tf.mul(scaled, tf.sub(1, open)), 1));
    },
  );
}

export const silu = swish(1);

/** The sigmoid form of GELU (Hendrycks and Gimpel 2016). */
export const gelu = swish(GELU_SLOPE);

/** log(1 + eˣ) */
export const softplus = elementWise(
  (x) => tf.add(tf.relu(x), tf.log(tf.add(tf.exp(tf.neg(tf.abs(x))), 1))),
  (x) => tf.sigmoid(x),
);

/** Holds values within ±`bound`. */
export function clamp(x: Tensor2D, bound: number): Tensor2D {
  return elementWise(
    (values) => tf.minimum(tf.maximum(values, -bound), bound),
    (values) => tf.step(tf.sub(bound, tf.abs(values))),
  )(x);
}

/** The values of `hard`, with the gradient that `soft` would have had. */
export function straightThrough(soft: Tensor2D, hard: Tensor2D): Tensor2D {
  return differentiable(
    { soft },
    { forward: () => tf.clone(hard), backward: (gradient) => ({ soft: () => gradient }) },
  );
}

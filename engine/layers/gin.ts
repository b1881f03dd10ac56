import { type Tensor2D, tf } from '../tensorflow.js';
import { Linear } from './linear.js';
import { type NormKind, norm } from './norms.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';

/** MLP((1 + ε) h + heard), with ε learnt, and a norm before the perceptron's activation. */
export function ginLayer(parameters: Parameters, width: number, kind: NormKind) {
  const own = parameters.matrix('own', [1, 1], 1, { weightDecay: 0 });
  // Batch norm would cancel the biases: one is inside, and callers put one after.
  const [hidden, output] = ['hidden', 'output'].map(
    (name) =>
      new Linear(parameters.scope(name), width, width, { fanIn: width, bias: kind !== 'batch' }),
  );
  const normalise = norm(kind, parameters.scope('norm'), width);

  return (h: Tensor2D, heard: Tensor2D, pass: Pass): Tensor2D => {
    const activated = tf.tidy(() =>
      tf.relu(normalise(hidden.apply(tf.add<Tensor2D>(heard, tf.mul(h, own))), pass)),
    );
    return output.apply(activated);
  };
}

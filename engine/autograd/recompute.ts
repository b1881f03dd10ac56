import { type Tensor, tf } from '../tensorflow.js';
import { differentiable } from './differentiable.js';
import { differentiate, record } from './tape.js';

const shared = new WeakSet<Tensor>();

/**
 * Lets blocks read a tensor as they read a parameter. It must live until the backward pass ends.
 */
export function shareWithBlocks<T extends Tensor>(tensor: T): T {
  shared.add(tensor);
  return tensor;
}

/**
 * Runs a block while saving only its inputs, and runs it again when its gradient is needed.
 *
 * The block may read parameters, constants and shared tensors from its surroundings. Every other
 * must come in through `inputs`, and the second run must repeat the first.
 */
export function recompute(block: (inputs: Tensor[]) => Tensor[], inputs: Tensor[]): Tensor[] {
  const parameters = new Set<Tensor>();
  const outputs = record(
    () => block(inputs),
    (results, tape) => {
      for (const input of tape.flatMap((step) => Object.values(step.inputs))) {
        if (input instanceof tf.Variable || shared.has(input)) parameters.add(input);
      }
      return results;
    },
  );

  const sources = Object.fromEntries([...inputs, ...parameters].entries());
  const tracked = differentiable(sources, {
    forward(save) {
      save(inputs);
      return outputs.map((output) => tf.clone(output));
    },
    backward(seeds, saved) {
      const { gradients } = differentiate(
        () => block(saved),
        [...saved, ...parameters],
        [seeds].flat(),
      );
      return Object.fromEntries(gradients.map((gradient, i) => [i, () => gradient]));
    },
  });

  tf.dispose(outputs.filter((output) => !inputs.includes(output)));
  return tracked;
}

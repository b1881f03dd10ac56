import { type Tensor, tf } from '../tensorflow.js';

/** For each input, its gradient. Only those that a backward pass needs are called. */
export type Gradients<Inputs> = { [Name in keyof Inputs]: () => Tensor };

export interface Definition<Inputs, Output> {
  /** Not recorded on the tape. Passes to `save` what the gradients will read, and no more. */
  forward(save: (tensors: Tensor[]) => void): Output;
  backward(gradient: Output, saved: Tensor[]): Gradients<Inputs>;
}

/**
 * What `tf.customGrad` is built on. That wrapper computes every input's gradient, needed or not.
 */
interface KernelRunner {
  runKernelFunc<Output>(kernel: {
    inputs: Record<string, Tensor>;
    forwardFunc(backend: unknown, save: (tensors: Tensor[]) => void): Output;
    backwardsFunc(gradient: Output, saved: Tensor[]): Record<string, () => Tensor>;
  }): Tensor | Tensor[];
}

/** Runs a computation as one step of the tape, with its own gradient. */
export function differentiable<
  Inputs extends Record<string, Tensor>,
  Output extends Tensor | Tensor[],
>(inputs: Inputs, { forward, backward }: Definition<Inputs, Output>): Output {
  const runner = tf.engine() as unknown as KernelRunner;
  return runner.runKernelFunc<Output>({
    inputs,
    forwardFunc: (_, save) => forward(save),
    backwardsFunc: backward,
  }) as Output;
}

/** y = L x for a linear map L, whose gradient is its transpose and needs nothing saved. */
export function linearMap<T extends Tensor>(
  x: T,
  apply: (x: T) => T,
  applyTranspose: (gradient: T) => T,
): T {
  return differentiable(
    { x },
    { forward: () => apply(x), backward: (gradient) => ({ x: () => applyTranspose(gradient) }) },
  );
}

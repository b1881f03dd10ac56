import { type Tensor, tf } from './tensorflow.js';

const retained: Tensor[] = [];

/** Keeps a tensor until the job ends, whatever scope it was made in. */
export function retain<T extends Tensor>(tensor: T): T {
  retained.push(tf.keep(tensor));
  return tensor;
}

const constants = new WeakSet<object>();

/** Retains an input that never changes and needs no gradient, so work on it is done only once. */
export function constant<T extends Tensor>(tensor: T): T {
  constants.add(tensor.dataId);
  return retain(tensor);
}

export function isConstant(tensor: Tensor): boolean {
  return constants.has(tensor.dataId);
}

/** A point in the job, to which `releaseRetained` can go back. */
export function retainedSoFar(): number {
  return retained.length;
}

export function releaseRetained(since = 0): void {
  for (const tensor of retained.splice(since)) tensor.dispose();
}

/**
 * `tf.tidy` for a result on the host. That would search the result for tensors, which on a typed
 * array takes a microsecond an entry.
 */
export function onHost<Result>(body: () => Result): Result {
  let result: Result | undefined;
  tf.tidy(() => {
    result = body();
  });
  return result as Result;
}

/**
 * Applies `step` to its own result `count` times, holding only the latest state. The initial state
 * stays the caller's.
 */
export function iterate<State extends Tensor | Tensor[]>(
  initial: State,
  count: number,
  step: (state: State, index: number) => State,
): State {
  let state = share(initial);
  for (let index = 0; index < count; index++) {
    const previous = state;
    state = tf.tidy(() => share(step(previous, index)));
    tf.dispose(previous);
  }
  return state;
}

/** New handles on the same memory, which can be disposed without harming the old ones. */
function share<State extends Tensor | Tensor[]>(state: State): State {
  return (Array.isArray(state) ? state.map((each) => tf.clone(each)) : tf.clone(state)) as State;
}

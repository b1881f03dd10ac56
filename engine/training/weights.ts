/** Moving variables to and from stored tensors. */
import { badInput, quote } from '../../graph/errors.js';
import { tf, type Variable } from '../tensorflow.js';
import type { StoredTensor } from './safetensors.js';

export type Variables = ReadonlyMap<string, Variable>;
export type StoredTensors = ReadonlyMap<string, StoredTensor>;

export function storeVariables(variables: Variables): Map<string, StoredTensor> {
  return new Map(
    [...variables].map(([name, variable]) => [
      name,
      { shape: variable.shape, values: variable.dataSync<'float32'>().slice() },
    ]),
  );
}

/** A stored tensor that must exist with this shape. */
export function expectTensor(
  stored: StoredTensors,
  name: string,
  shape: readonly number[],
): Float32Array {
  const tensor = stored.get(name);
  if (!tensor || String(tensor.shape) !== String(shape) || !tensor.values.every(Number.isFinite)) {
    throw badInput(
      `The saved weights have no finite ${quote(name)} of shape [${shape}], so they do not ` +
        "belong with this model's description. Use the model's folder as it was written.",
    );
  }
  return tensor.values;
}

/** Values that a model keeps: measured when training, and read back from a saved one. */
export type Remember = (name: string, shape: number[], measure: () => Float32Array) => Float32Array;

/** @param kept - receives each value, for the model that the job saves */
export function remembering(
  saved: StoredTensors | undefined,
  kept: Map<string, StoredTensor>,
): Remember {
  return (name, shape, measure) => {
    const values = kept.get(name)?.values ?? (saved ? expectTensor(saved, name, shape) : measure());
    kept.set(name, { shape, values });
    return values;
  };
}

export function loadVariables(variables: Variables, stored: StoredTensors): void {
  for (const [name, variable] of variables) {
    const values = expectTensor(stored, name, variable.shape);
    tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
  }
}

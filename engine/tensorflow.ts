import { createRequire } from 'node:module';
import type * as TensorFlow from '@tensorflow/tfjs-core';

export type { Scalar, Tensor, Tensor1D, Tensor2D, Tensor3D, Variable } from '@tensorflow/tfjs-core';

/**
 * TensorFlow.js. It is bound when a device opens, so that clients and the coordinator can read the
 * methods' declarations without loading it.
 */
export let tf: typeof TensorFlow;

/** @param from - the file whose copy of it to take */
export function loadTensorFlow(from = import.meta.url): void {
  tf ??= createRequire(from)('@tensorflow/tfjs-core');
}

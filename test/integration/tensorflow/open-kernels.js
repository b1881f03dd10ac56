// The TensorFlow device on this thread, for tests that call its kernels directly.
import { tf } from '../../../dist/engine/tensorflow.js';
import { openDevice } from '../../../dist/gpu-worker/devices/device.js';
import { graphKernels } from '../../../dist/gpu-worker/devices/tensorflow/graph-kernels.js';
import { Residents } from '../../../dist/gpu-worker/devices/tensorflow/residents.js';
import { Runtime } from '../../../dist/gpu-worker/devices/tensorflow/runtime.js';

await openDevice({ device: 'tensorflow', threads: 1 });

export function newKernels({ chunkValues, leastBudget } = {}) {
  const runtime = new Runtime(tf.backend(), chunkValues);
  return graphKernels(runtime, new Residents(runtime, leastBudget));
}

export const traffic = () => globalThis.bindingTraffic();

export const matrixOf = (values, width) => tf.tensor2d(values, [values.length / width, width]);

export function filled(length, write) {
  const out = new Float32Array(length);
  write(out);
  return out;
}

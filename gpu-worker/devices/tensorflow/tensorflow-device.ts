/** TensorFlow through @tensorflow/tfjs-node-gpu, on a GPU if it has one and else on the CPU. */
import { useKernels } from '../../../engine/kernels.js';
import { type Tensor, tf } from '../../../engine/tensorflow.js';
import { badInput } from '../../../graph/errors.js';
import type { DeviceInfo, DeviceRequest } from '../device.js';
import { whyOnCpu } from './diagnosis.js';
import type { Gpu } from './gpus.js';
import { graphKernels } from './graph-kernels.js';
import { BACKEND, type Binding, loadBackend, loadBinding, requirePackage } from './package.js';
import { Residents } from './residents.js';
import { DTYPE, Runtime } from './runtime.js';

/** The CUDA context, cuBLAS's workspace and the temporaries of one chunk. */
const RESERVED_BYTES = 1e9;

/** Estimates are made for the CPU device. Here indices are twice as wide and nothing is fused. */
const MEMORY_FACTOR = 2;

/**
 * Unless the request is for `tensorflow`, throws if no GPU works, with the CPU device still free.
 */
export async function openTensorFlow(
  { device, threads }: DeviceRequest,
  gpu: Gpu | undefined,
): Promise<DeviceInfo> {
  const folder = requirePackage();
  const binding = loadBinding(folder);
  const onGpu = binding.isUsingGpuDevice();
  if (!onGpu && device !== 'tensorflow') {
    const { cause, remedy } = whyOnCpu(gpu);
    throw badInput(`TensorFlow has no GPU: ${cause}. ${remedy}`);
  }
  tryProduct(binding);

  const runtime = new Runtime(await loadBackend(folder));
  replaceStep(runtime);
  useKernels(graphKernels(runtime, new Residents(runtime)));

  const version = `TensorFlow ${binding.TF_Version}`;
  if (!onGpu) return { name: 'tensorflow', detail: `${version} on the CPU`, threads, warnings: [] };

  const memoryBytes = gpu?.freeBytes === undefined ? undefined : plannableBytes(gpu.freeBytes);
  const detail = `${version} on ${gpu?.name ?? 'CUDA'}`;
  return { name: 'gpu', detail, threads, memoryBytes, warnings: [] };
}

/** The largest estimate that a job may have, to fit in this much of a GPU. */
function plannableBytes(freeBytes: number): number {
  return Math.max(1, Math.floor((freeBytes - RESERVED_BYTES) / MEMORY_FACTOR));
}

/** A GPU can be listed and yet fail its first kernel, if it is full or too new for CUDA 11.2. */
function tryProduct(binding: Binding): void {
  try {
    const x = binding.createTensor([2, 2], DTYPE.float32, Float32Array.of(1, 2, 3, 4));
    const [{ id }] = binding.executeOp('MatMul', [], [x, x], 1);
    const product = String(binding.tensorDataSync(id));
    for (const each of [x, id]) binding.deleteTensor(each);
    if (product !== '7,10,15,22') throw new Error(`it gave ${product}`);
  } catch (error) {
    const cause = (error as Error).message.replace(/\s+/g, ' ').trim();
    throw badInput(
      `TensorFlow cannot multiply two matrices (${cause}). Check with nvidia-smi that the GPU ` +
        'has memory free, and that CUDA 11.2 supports it.',
    );
  }
}

/** Every ReLU's gradient takes a step, and the package's own uploads a tensor of ones for it. */
function replaceStep(runtime: Runtime): void {
  tf.unregisterKernel('Step', BACKEND);
  tf.registerKernel({
    kernelName: 'Step',
    backendName: BACKEND,
    kernelFunc: ({ inputs, attrs }) =>
      runtime.compute(() => {
        const x = runtime.borrow(inputs.x as Tensor);
        const [one, alpha] = [1, Number(attrs?.alpha)].map((each) =>
          runtime.constant(each, x.dtype),
        );
        const step = runtime.run('SelectV2', [runtime.run('Greater', [x, 0]), one, alpha]);
        return runtime.run('SelectV2', [runtime.run('IsNan', [x]), x, step]);
      }),
  });
}

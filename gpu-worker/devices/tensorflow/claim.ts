/** What a process settles once, on its main thread, before any thread opens the device. */
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { DeviceRequest } from '../device.js';
import { assignGpu, type Gpu, listGpus, visibleGpus } from './gpus.js';
import { findPackage, loadBinding, requirePackage } from './package.js';

const CLAIM = 'halograph-tensorflow';

export interface Claim {
  readonly gpu?: Gpu;
}

/**
 * Takes a GPU and starts TensorFlow on it. Threads made afterwards get the same answer.
 *
 * @returns nothing if the request is for the CPU device, or is `auto` with no GPU to try
 */
export function claimTensorFlow(request: DeviceRequest): Claim | undefined {
  if (request.device === 'cpu') return undefined;

  const earlier = getEnvironmentData(CLAIM) as Claim | undefined;
  if (earlier) return earlier;

  const gpus = findPackage() ? visibleGpus(listGpus(), process.env.CUDA_VISIBLE_DEVICES) : [];
  const gpu = assignGpu(gpus, request);
  if (request.device === 'auto' && !gpu) return undefined;

  configure(request, gpu);
  setEnvironmentData(CLAIM, { gpu });
  try {
    // Node unloads an addon with the last thread that loaded it, while TensorFlow's own run on.
    loadBinding(requirePackage());
  } catch {
    // Whoever opens the device meets the same error, and reports it.
  }
  return { gpu };
}

/** TensorFlow and CUDA read these as they load. Other threads have only a copy of `process.env`. */
function configure({ threads, gpu: number = 0 }: DeviceRequest, gpu: Gpu | undefined): void {
  const { env } = process;
  const allowed = env.CUDA_VISIBLE_DEVICES;

  // Shown several GPUs, the binding would upload to the last of them and compute on the first.
  env.CUDA_VISIBLE_DEVICES = gpu?.id ?? allowed?.split(',')[number] ?? allowed ?? String(number);
  env.TF_NUM_INTRAOP_THREADS ??= String(threads);
  env.TF_NUM_INTEROP_THREADS ??= '1';
  env.TF_CPP_MIN_LOG_LEVEL ??= '2';
  // Otherwise the first worker takes all the memory of a GPU that others may share.
  env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  // Otherwise Ampere and later multiply matrices with 10 bits of mantissa.
  env.NVIDIA_TF32_OVERRIDE ??= '0';
}

/** TensorFlow only logs why it fell back to the CPU, so the cause is worked out here. */
import { type Gpu, listGpus } from './gpus.js';

/** TensorFlow 2.9.1 ignores every GPU unless it can load all of these. */
const CUDA_LIBRARIES = [
  'libcudart.so.11.0',
  'libcublas.so.11',
  'libcublasLt.so.11',
  'libcufft.so.10',
  'libcurand.so.10',
  'libcusolver.so.11',
  'libcusparse.so.11',
  'libcudnn.so.8',
];

export const CUDA_REMEDY = 'Install CUDA 11.2 and cuDNN 8.1, and add them to LD_LIBRARY_PATH.';

/** Asks the loader itself. A library that it finds fails too, but for not being a Node addon. */
function isLoadable(library: string): boolean {
  try {
    process.dlopen({ exports: {} }, library);
    return true;
  } catch (error) {
    return /did not self-register/.test((error as Error).message);
  }
}

/** Nothing is known where the libraries have other names, off Linux. */
export function missingCudaLibraries(): string[] | undefined {
  if (process.platform !== 'linux') return undefined;
  return CUDA_LIBRARIES.filter((library) => !isLoadable(library));
}

export interface Problem {
  readonly cause: string;
  readonly remedy: string;
}

/** Why a process has no GPU to take. */
export function whyNoGpu(): Problem {
  if (listGpus().length > 0) {
    return {
      cause: 'CUDA_VISIBLE_DEVICES hides every GPU',
      remedy: 'Unset it, or name a GPU in it.',
    };
  }
  return {
    cause: 'nvidia-smi is missing or lists no GPU',
    remedy: "Install NVIDIA's driver or, in a container, ask for a GPU.",
  };
}

/** Why TensorFlow is on the CPU, given the GPU that was meant for it. */
export function whyOnCpu(gpu: Gpu | undefined): Problem {
  if (!gpu) return whyNoGpu();

  const missing = missingCudaLibraries() ?? [];
  if (missing.length > 0) {
    return { cause: `${missing.join(', ')} cannot be loaded`, remedy: CUDA_REMEDY };
  }
  return {
    cause: `it could not start ${gpu.name ?? gpu.id}`,
    remedy: 'Set TF_CPP_MIN_LOG_LEVEL=0 to see its reasons.',
  };
}

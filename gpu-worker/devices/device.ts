import { useKernels } from '../../engine/kernels.js';
import { loadTensorFlow } from '../../engine/tensorflow.js';
import { badInput, HalographError } from '../../graph/errors.js';
import { loadAddon, prepareAddon } from './cpu/addon.js';
import { openCpu } from './cpu/cpu-device.js';
import { claimTensorFlow } from './tensorflow/claim.js';
import type { Seat } from './tensorflow/gpus.js';

export interface DeviceRequest extends Seat {
  readonly device: 'auto' | 'cpu' | 'gpu' | 'tensorflow';
  readonly threads: number;
}

/** The device that is really in use. */
export interface DeviceInfo {
  /** `tensorflow` is TensorFlow on the CPU. */
  readonly name: 'cpu' | 'gpu' | 'tensorflow';
  /** The SIMD level, or TensorFlow's version and what it runs on. */
  readonly detail?: string;
  readonly threads: number;
  /** The largest memory estimate that fits, where the device has memory of its own. */
  readonly memoryBytes?: number;
  readonly warnings: string[];
}

const SLOW_PATH = 'Without the native CPU kernels, this run is on the slow JavaScript path.';

/**
 * Makes a device the one on which this thread's engine computes. No tensor may be alive, and
 * a thread keeps to one kind of device.
 *
 * @param announce - told of anything that makes this take long
 */
export async function openDevice(
  request: DeviceRequest,
  announce: (text: string) => void = () => {},
): Promise<DeviceInfo> {
  const { device, threads } = request;
  const claim = claimTensorFlow(request);
  if (!claim) return openCpuDevice(threads, announce);

  try {
    const { openTensorFlow } = await import('./tensorflow/tensorflow-device.js');
    return await openTensorFlow(request, claim.gpu);
  } catch (error) {
    if (!(error instanceof HalographError)) throw error;
    if (device !== 'auto') {
      throw badInput(`--device ${device} cannot be used. ${error.message} Or use --device cpu.`);
    }

    const cpu = await openCpuDevice(threads, announce);
    return { ...cpu, warnings: [`The GPU is not used. ${error.message}`, ...cpu.warnings] };
  }
}

async function openCpuDevice(
  threads: number,
  announce: (text: string) => void,
): Promise<DeviceInfo> {
  loadTensorFlow();
  const obstacle = await prepareAddon(announce);
  const native = loadAddon();
  native?.addon.setThreads(threads);
  useKernels(await openCpu(native?.addon));

  return native
    ? { name: 'cpu', detail: native.level, threads, warnings: [] }
    : { name: 'cpu', threads: 1, warnings: [`${SLOW_PATH} ${obstacle}`] };
}

/** The position of the first NaN or infinity, or −1. */
export function firstNonFinite(values: Float32Array): number {
  return (
    loadAddon()?.addon.firstNonFinite(values) ??
    values.findIndex((value) => !Number.isFinite(value))
  );
}

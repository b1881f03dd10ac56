import { useKernels } from '../../engine/kernels.js';
import { loadTensorFlow } from '../../engine/tensorflow.js';
import { badInput } from '../../graph/errors.js';
import { loadAddon, prepareAddon, type SimdLevel } from './cpu/addon.js';
import { openCpu } from './cpu/cpu-device.js';

export interface DeviceRequest {
  readonly device: 'auto' | 'cpu' | 'gpu' | 'tensorflow';
  readonly threads: number;
}

/** The device that is really in use. */
export interface DeviceInfo {
  readonly name: string;
  readonly threads: number;
  /** `none` when the native kernels are not built. */
  readonly simd: SimdLevel | 'none';
  readonly warnings: string[];
}

const SLOW_PATH = 'Without the native CPU kernels, this run is on the slow JavaScript path.';

/**
 * Makes a device the one on which this thread's engine computes. No tensor may be alive.
 *
 * @param announce - told of anything that makes this take long
 */
export async function openDevice(
  { device, threads }: DeviceRequest,
  announce: (text: string) => void = () => {},
): Promise<DeviceInfo> {
  if (device !== 'auto' && device !== 'cpu') {
    throw badInput(`This build has no ${device} device. Use --device cpu.`);
  }

  loadTensorFlow();
  const obstacle = await prepareAddon(announce);
  const native = loadAddon();
  native?.addon.setThreads(threads);
  useKernels(await openCpu(native?.addon));

  return native
    ? { name: 'cpu', threads, simd: native.level, warnings: [] }
    : { name: 'cpu', threads: 1, simd: 'none', warnings: [`${SLOW_PATH} ${obstacle}`] };
}

/** The position of the first NaN or infinity, or −1. */
export function firstNonFinite(values: Float32Array): number {
  return (
    loadAddon()?.addon.firstNonFinite(values) ??
    values.findIndex((value) => !Number.isFinite(value))
  );
}

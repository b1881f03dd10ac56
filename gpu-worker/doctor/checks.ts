/** What this machine offers a worker, and what to do about each thing that it lacks. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { loadAddon, prepareAddon, runnableLevels } from '../devices/cpu/addon.js';
import type { Announce } from '../devices/cpu/addon-build.js';
import type { DeviceInfo } from '../devices/device.js';
import {
  CUDA_REMEDY,
  missingCudaLibraries,
  type Problem,
  whyNoGpu,
  whyOnCpu,
} from '../devices/tensorflow/diagnosis.js';
import { type Gpu, listGpus, visibleGpus } from '../devices/tensorflow/gpus.js';
import { findPackage, INSTALL, PACKAGE, PACKAGE_VERSION } from '../devices/tensorflow/package.js';

/** On a GPU that CUDA 11.2 does not know, the driver first compiles TensorFlow's kernels. */
const PROBE_SECONDS = 300;

export interface Check {
  /** `absent` is for what only a GPU would need, on a machine with none. */
  readonly status: 'ok' | 'absent' | 'problem';
  readonly finding: string;
  readonly remedy?: string;
}

export interface Examination {
  readonly checks: Record<'addon' | 'simd' | 'tensorflow' | 'cuda' | 'gpu', Check>;
  /** The device that `auto` comes to here. */
  readonly auto: 'cpu' | 'gpu';
}

interface Probe {
  readonly device?: DeviceInfo;
  readonly failure?: string;
}

export async function examine(announce: Announce): Promise<Examination> {
  const obstacle = await prepareAddon(announce);
  const gpus = visibleGpus(listGpus(), process.env.CUDA_VISIBLE_DEVICES);
  const probe = findPackage() ? probeTensorFlow() : undefined;
  const lacking = gpus.length > 0 ? 'problem' : 'absent';

  return {
    checks: {
      addon: obstacle
        ? { status: 'problem', finding: 'not in use, so the CPU device is slow', remedy: obstacle }
        : { status: 'ok', finding: 'the native CPU kernels are built' },
      simd: checkSimd(),
      tensorflow: checkTensorFlow(probe, lacking),
      cuda: checkCuda(probe, lacking),
      gpu: checkGpu(probe, gpus),
    },
    auto: gpus.length > 0 && probe?.device?.name === 'gpu' ? 'gpu' : 'cpu',
  };
}

function probeTensorFlow(): Probe {
  const script = fileURLToPath(new URL('./probe-main.js', import.meta.url));
  const { stdout, signal, status, error } = spawnSync(process.execPath, [script], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 1000 * PROBE_SECONDS,
  });
  if (status === 0) return JSON.parse(stdout.trimEnd().split('\n').at(-1) as string);

  const ending = error?.message ?? signal ?? `exit ${status}`;
  return {
    failure:
      `TensorFlow ended as it started (${ending}). It needs a processor with AVX; ` +
      'TF_CPP_MIN_LOG_LEVEL=0 shows its own account.',
  };
}

function checkSimd(): Check {
  let level: string | undefined;
  try {
    level = loadAddon()?.level;
  } catch (error) {
    return { status: 'problem', finding: 'none', remedy: (error as Error).message };
  }
  if (!level) return { status: 'problem', finding: 'none', remedy: 'It comes with the addon.' };

  const widest = runnableLevels().at(-1);
  if (level === widest) return { status: 'ok', finding: `${level}, the widest that runs here` };
  return { status: 'problem', finding: level, remedy: `Unset HALOGRAPH_SIMD to use ${widest}.` };
}

function checkTensorFlow(probe: Probe | undefined, lacking: Check['status']): Check {
  if (!probe) {
    return { status: lacking, finding: `${PACKAGE} is not installed`, remedy: `${INSTALL}.` };
  }
  if (!probe.device) return { status: 'problem', finding: 'does not start', remedy: probe.failure };
  return { status: 'ok', finding: `${probe.device.detail}, by ${PACKAGE} ${PACKAGE_VERSION}` };
}

function checkCuda(probe: Probe | undefined, lacking: Check['status']): Check {
  if (probe?.device?.name === 'gpu') return { status: 'ok', finding: 'in use by TensorFlow' };

  const missing = missingCudaLibraries();
  if (missing?.length === 0) return { status: 'ok', finding: 'every library can be loaded' };

  const finding = missing ? `${missing.join(', ')} cannot be loaded` : 'not in use';
  return { status: lacking, finding, remedy: CUDA_REMEDY };
}

function checkGpu(probe: Probe | undefined, gpus: readonly Gpu[]): Check {
  const finding = gpus.map(describeGpu).join('; ');
  const as = (status: Check['status'], { cause, remedy }: Problem): Check => ({
    status,
    finding: finding ? `${finding}, which TensorFlow does not use: ${cause}` : cause,
    remedy,
  });

  if (gpus.length === 0) return as('absent', whyNoGpu());
  if (probe?.device?.name === 'tensorflow') return as('problem', whyOnCpu(gpus[0]));
  return { status: 'ok', finding };
}

function describeGpu({ id, name, driver, freeBytes }: Gpu): string {
  const free = freeBytes === undefined ? '' : `${(freeBytes / 1e9).toFixed(1)} GB free, `;
  return name ? `${name} (${free}driver ${driver})` : id;
}

/** This machine's GPUs, and the one that this process takes. */
import { execFileSync } from 'node:child_process';
import { badInput } from '../../../graph/errors.js';

export interface Gpu {
  /** As `CUDA_VISIBLE_DEVICES` would name it. */
  readonly id: string;
  /** The rest is what the driver says of it, if anything. */
  readonly name?: string;
  readonly driver?: string;
  readonly freeBytes?: number;
}

/** Where a worker stands among those of its machine. */
export interface Seat {
  /** Which of the visible GPUs it takes, from 0. */
  readonly gpu?: number;
  /** How many workers are numbered so and divide all the GPUs between them, if any do. */
  readonly localWorkers?: number;
}

const QUERY = ['--query-gpu=uuid,memory.free,driver_version,name', '--format=csv,noheader,nounits'];
const QUERY_TIMEOUT_MS = 20_000;

/** In the order of the bus. Empty if there is no driver, or it does not answer. */
export function listGpus(): Gpu[] {
  let table: string;
  try {
    table = execFileSync('nvidia-smi', QUERY, {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: QUERY_TIMEOUT_MS,
    });
  } catch {
    return [];
  }

  const rows = table.split('\n').filter((line) => line.startsWith('GPU-'));
  return rows.map((row) => {
    const [id, mebibytes, driver, ...name] = row.trim().split(', ');
    const freeBytes = /^\d+$/.test(mebibytes) ? Number(mebibytes) * 2 ** 20 : undefined;
    return { id, name: name.join(', '), driver, freeBytes };
  });
}

/** Those that `CUDA_VISIBLE_DEVICES` allows. As in CUDA, an entry that names none ends the list. */
export function visibleGpus(listed: readonly Gpu[], allowed: string | undefined): Gpu[] {
  if (allowed === undefined) return [...listed];

  const visible: Gpu[] = [];
  for (const entry of allowed.split(',').map((each) => each.trim())) {
    const gpu = listed.find(
      ({ id }, index) =>
        entry === String(index) || (entry.startsWith('GPU-') && id.startsWith(entry)),
    );
    if (!gpu && !entry.startsWith('MIG-')) break;
    visible.push(gpu ?? { id: entry });
  }
  return visible;
}

/** A worker's GPU, with its share of the memory. Local workers take the GPUs in turn. */
export function assignGpu(
  visible: readonly Gpu[],
  { gpu = 0, localWorkers }: Seat,
): Gpu | undefined {
  if (visible.length === 0) return undefined;
  if (!localWorkers && gpu >= visible.length) {
    throw badInput(`--gpu is ${gpu}, but the GPUs here are numbered 0 to ${visible.length - 1}.`);
  }

  const index = gpu % visible.length;
  const sharers = localWorkers ? Math.ceil((localWorkers - index) / visible.length) : 1;
  const { freeBytes } = visible[index];
  return { ...visible[index], freeBytes: freeBytes && Math.floor(freeBytes / sharers) };
}

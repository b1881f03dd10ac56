/** Narrows the connected workers to those that a job should run on, by device and by memory. */
import { findMethod } from '../../methods/registry.js';
import type { Hello, JobSpec } from '../../proto/generated/v1.js';
import { guessWorkerBytes } from '../planning/memory.js';
import type { Store } from '../store/store.js';
import { shapeOf } from './admission.js';

/** The memory that a job needs on each of this many workers. */
export type Demand = (workers: number) => number;

interface Worker {
  readonly hello: Pick<Hello, 'device' | 'memoryLimitBytes'>;
}

const kindOf = ({ hello }: Worker): string => hello.device.split(' ')[0];
const memoryOf = ({ hello }: Worker): number => hello.memoryLimitBytes;

/** Each kind of worker, best first, and then all of them together: a GPU would wait for a CPU. */
function poolsFor<W extends Worker>(device: string, workers: readonly W[]): W[][] {
  const kinds = { '': ['gpu', 'cpu', 'tensorflow'], tensorflow: ['gpu', 'tensorflow'] }[device];
  const pools = (kinds ?? [device]).map((kind) => workers.filter((each) => kindOf(each) === kind));
  return [...pools, device ? pools.flat() : [...workers]];
}

/**
 * @param device - that which the job asks for, or empty for any
 * @param asked - how many workers it asks for, or zero for as many as suit it
 */
export function suitableWorkers<W extends Worker>(
  workers: readonly W[],
  device: string,
  asked: number,
  demand: Demand,
): W[] {
  const pools = poolsFor(device, workers);
  for (const pool of pools) {
    const roomy = withRoom(pool, asked, demand);
    if (roomy.length >= Math.max(1, asked)) return roomy;
  }

  // The demand is a cautious guess, so the roomiest workers get the exact check after planning.
  const allowed = pools[pools.length - 1];
  const least = allowed.map(memoryOf).sort((a, b) => b - a)[asked - 1] ?? 0;
  return allowed.filter((worker) => memoryOf(worker) >= least);
}

/** Leaving a worker out of an open-ended job gives each of the others more to hold. */
function withRoom<W extends Worker>(pool: W[], asked: number, demand: Demand): W[] {
  if (pool.length === 0) return pool;

  const needed = demand(asked || pool.length);
  const roomy = pool.filter((worker) => memoryOf(worker) >= needed);
  return roomy.length === pool.length ? pool : withRoom(roomy, asked, demand);
}

/** Remembers its answers, since a waiting job is placed anew several times a second. */
export function demandOf(spec: JobSpec, store: Store): Demand {
  const known = new Map<number, number>();
  return (workers) => {
    if (!known.has(workers)) known.set(workers, guessDemand(spec, store, workers));
    return known.get(workers) as number;
  };
}

function guessDemand(spec: JobSpec, store: Store, workers: number): number {
  try {
    const { graph, whole } = shapeOf(spec, store);
    const method = findMethod(spec.method);
    const options = JSON.parse(spec.optionsJson);

    const mirrored = graph.directed && method.direction(options) === 'undirected';
    const viewed = { ...whole, arcs: whole.arcs * (mirrored ? 2 : 1) };
    return guessWorkerBytes({ method, options, whole: viewed, weighted: graph.weighted }, workers);
  } catch {
    // The job's attempt meets the same fault, and fails with it.
    return 0;
  }
}

/** Estimates a job's memory on each worker, and refuses a job that cannot fit. */
import type { Json } from '../../engine/task.js';
import { HalographError } from '../../graph/errors.js';
import type { Method, ShardShape } from '../../methods/method.js';
import type { PartitionQuality } from '../../partitioner/quality.js';

/** Node with its two threads, gRPC and TensorFlow.js. */
const PROCESS_BYTES = 125e6;
const MOST_SUGGESTED_WORKERS = 1024;

type Options = Readonly<Record<string, Json>>;

export interface MemoryQuestion {
  readonly method: Method;
  readonly options: Options;
  /** The graph as one shard, with the arcs of the view that the method takes. */
  readonly whole: ShardShape;
  readonly weighted: boolean;
  readonly quality: Pick<PartitionQuality, 'partSizes' | 'haloRows' | 'arcImbalance'>;
}

/** The peak resident bytes of the fullest worker. */
export function workerBytes({ method, options, whole, weighted, quality }: MemoryQuestion): number {
  const parts = quality.partSizes.length;
  if (whole.collection) {
    // Every worker holds the collection. The method's estimate is for a whole batch.
    return Math.ceil(
      PROCESS_BYTES + 4 * (3 * whole.arcs + 8 * whole.nodes) + method.memory(options, whole),
    );
  }

  const ownedRows = Math.max(...quality.partSizes);
  const shard: ShardShape = {
    ...whole,
    ownedRows,
    haloRows: quality.haloRows / parts,
    arcs: (whole.arcs / parts) * (1 + quality.arcImbalance),
    sparseEntries: whole.sparseEntries && (whole.sparseEntries * ownedRows) / whole.nodes,
  };

  // With a halo, arcs are held both as stored and renumbered.
  const arcArrays = 1 + Number(weighted) + Number(parts > 1);
  const topology = 4 * (arcArrays * shard.arcs + 6 * (ownedRows + shard.haloRows));
  return Math.ceil(PROCESS_BYTES + topology + method.memory(options, shard));
}

/** A short job skips the partitioner to save time, but may need its smaller halo to fit. */
export function needsPartition(
  strategy: string,
  question: MemoryQuestion,
  limitBytes: number,
): boolean {
  return strategy === 'blocks' && workerBytes(question) > limitBytes;
}

/** Why the job does not fit in this much memory for each worker, and what would; or nothing. */
export function explainShortfall(question: MemoryQuestion, limitBytes: number): string | undefined {
  const needed = workerBytes(question);
  if (needed <= limitBytes) return undefined;

  const fits = (changed: Partial<MemoryQuestion>): boolean =>
    workerBytes({ ...question, ...changed }) <= limitBytes;
  const lighter = lighterOptions(question).find((changes) =>
    fits({ options: { ...question.options, ...changes } }),
  );
  const crew = largerCrews(question).find((quality) => fits({ quality }));

  const remedies = [
    `${gigabytes(needed)} for each worker`,
    ...(crew ? [`about ${crew.partSizes.length} workers that each have the present memory`] : []),
    ...(lighter ? [asFlags(lighter)] : []),
  ];
  return (
    `${question.method.name} needs about ${gigabytes(needed)} on each worker, which may use ` +
    `${gigabytes(limitBytes)}. It would fit with ${remedies.join(', or ')}.`
  );
}

export function requireFit(question: MemoryQuestion, limitBytes: number, onGpu = false): void {
  const shortfall = explainShortfall(question, limitBytes);
  const hint = onGpu ? " With --device cpu, the GPU's memory would be no limit." : '';
  if (shortfall) throw new HalographError('exhausted', shortfall + hint);
}

/** Changes of options that save memory, the least harmful first. */
function lighterOptions({ method, options, whole }: MemoryQuestion): Options[] {
  const recomputing: Options =
    options.recompute === 'auto' || options.recompute === 'never' ? { recompute: 'always' } : {};
  const candidates = [recomputing];
  for (let size = Number(options.batchSize) >> 1; whole.collection && size >= 1; size >>= 1) {
    candidates.push({ batchSize: size });
  }
  for (let width = Number(options.dimensions) >> 1; width >= 8; width >>= 1) {
    candidates.push({ dimensions: width }, { ...recomputing, dimensions: width });
  }
  return candidates.filter(
    (changes) => method.options.safeParse({ ...options, ...changes }).success,
  );
}

/** `workerBytes` before there is a partition. */
export function guessWorkerBytes(job: Omit<MemoryQuestion, 'quality'>, workers: number): number {
  return workerBytes({ ...job, quality: guessQuality(job.whole, workers) });
}

/** The cautious guess that a halo is twice its shard. */
function guessQuality({ nodes }: ShardShape, parts: number): MemoryQuestion['quality'] {
  const partSizes = new Array<number>(parts).fill(Math.ceil(nodes / parts));
  return { partSizes, haloRows: Math.min(2, parts - 1) * nodes, arcImbalance: 0.03 };
}

function largerCrews({ whole, quality }: MemoryQuestion): MemoryQuestion['quality'][] {
  const crews: MemoryQuestion['quality'][] = [];
  for (let parts = 2 * quality.partSizes.length; parts <= MOST_SUGGESTED_WORKERS; parts *= 2) {
    crews.push(guessQuality(whole, parts));
  }
  return crews;
}

function asFlags(options: Options): string {
  return Object.entries(options)
    .map(([name, value]) => `--set ${name}=${value}`)
    .join(' ');
}

function gigabytes(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(3))} GB`;
}

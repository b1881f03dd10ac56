/** `report.json`: what was run, what came of it, and what it cost. */
import type { Json } from '../../engine/task.js';
import type { TaskUsage } from '../../proto/generated/v1.js';
import type { JobShape } from '../jobs/admission.js';
import type { Job } from '../jobs/job.js';
import type { Plan } from '../planning/plan.js';
import type { Member } from '../workers/member.js';
import type { Collected } from './collect.js';

export const REPORT_FILE = 'report.json';
export const PAGE_FILE = 'report.html';
/** The table of results. That of edges avoids the name that most users give their graph. */
export const ROW_FILES = { node: 'nodes.csv', graph: 'graphs.csv', edge: 'edge-predictions.csv' };
export const EMBEDDINGS_FILE = 'embeddings.npy';
export const REPORT_FORMAT = 'halograph-report';

export interface Report {
  readonly format: typeof REPORT_FORMAT;
  readonly version: 1;
  readonly job: string;
  readonly method: string;
  /** Every option, with the value that was used. */
  readonly options: Readonly<Record<string, Json>>;
  readonly seed: number;
  /** As it was read. An undirected edge is two arcs. */
  readonly graph: {
    readonly name: string;
    readonly nodes: number;
    readonly arcs: number;
    readonly directed: boolean;
    readonly weighted: boolean;
    /** Present in a job on a collection. */
    readonly graphs?: number;
  };
  readonly metrics: Readonly<Record<string, Json>>;
  /** What was assumed or went unmet. */
  readonly notes: readonly string[];
  /** The result files, this one included. */
  readonly files: readonly string[];
  /** By phase, for the attempt that succeeded. `queue` includes any earlier attempts. */
  readonly seconds: Readonly<Record<string, number>>;
  readonly partition: {
    readonly parts: number;
    readonly strategy: string;
    readonly reused: boolean;
    readonly edgeCut: number;
    readonly haloRows: number;
    readonly imbalance: number;
    readonly arcImbalance: number;
  };
  /** Sent from worker to worker, in all. */
  readonly haloBytes: number;
  /** The sum of the workers' peaks. */
  readonly peakMemoryBytes: number;
  readonly device: string;
  readonly workers: readonly WorkerReport[];
  readonly attempts: number;
  /** Why each earlier attempt ended. */
  readonly interruptions: readonly string[];
  readonly resumedFromCheckpoint: boolean;
  /** Present once the final result is in Kafka. */
  readonly published?: { readonly topic: string; readonly rows: number };
}

export interface WorkerReport {
  readonly id: string;
  readonly device: string;
  readonly threads: number;
  readonly rows: number;
  /** By phase. `wait` is the part of `compute` spent blocked on other workers. */
  readonly seconds: Readonly<Record<string, number>>;
  /** By the receiver's rank. */
  readonly sentBytes: readonly number[];
  readonly exchanges: number;
  readonly peakMemoryBytes: number;
}

export interface ReportFacts {
  readonly job: Job;
  readonly shape: JobShape;
  readonly plan: Plan;
  readonly workers: readonly Member[];
  /** Absent while the job runs. */
  readonly collected?: Collected;
  readonly seconds: Readonly<Record<string, number>>;
  readonly startedAt: number;
}

const MIRRORED =
  'The graph is directed and the method needs an undirected one, so it was mirrored.';

export function composeReport(facts: ReportFacts): Report {
  const { job, shape, plan, workers } = facts;
  const { files = [], metrics = {}, notes: remarks = [] } = facts.collected ?? {};
  const described = workers.map((_worker, rank) => describeWorker(facts, rank));
  const { spec, status } = job;
  const { edgeCut, haloRows, imbalance, arcImbalance } = plan.quality;
  const { strategy, reused } = plan;

  const notes = [
    ...(spec.dataset?.notes ?? []),
    ...(plan.view === 'mirrored' ? [MIRRORED] : []),
    ...remarks,
    ...workers.flatMap(({ hello }) => hello.warnings),
  ];
  const queue = (facts.startedAt - status.submittedAt) / 1000;
  const parts = workers.length;

  return {
    format: REPORT_FORMAT,
    version: 1,
    job: job.id,
    method: spec.method,
    options: JSON.parse(spec.optionsJson),
    seed: spec.seed,
    graph: {
      name: spec.dataset?.name ?? '',
      ...shape.graph,
      graphs: shape.whole.collection?.graphs,
    },
    metrics,
    notes: [...new Set(notes)],
    files: [...files.map(({ name }) => name), PAGE_FILE, REPORT_FILE],
    seconds: roundTimes({ queue, ...facts.seconds }),
    partition: { parts, strategy, reused, edgeCut, haloRows, imbalance, arcImbalance },
    haloBytes: sum(described.flatMap(({ sentBytes }) => sentBytes)),
    peakMemoryBytes: sum(described.map(({ peakMemoryBytes }) => peakMemoryBytes)),
    device: [...new Set(workers.map(({ hello }) => hello.device))].join(', '),
    workers: described,
    attempts: status.attempt,
    interruptions: status.interruptions,
    resumedFromCheckpoint: plan.checkpoint.path !== undefined,
  };
}

function describeWorker({ job, workers, plan }: ReportFacts, rank: number): WorkerReport {
  const { workerId: id, device, threads } = workers[rank].hello;
  const usage: Partial<TaskUsage> = job.usage[rank] ?? {};
  const { seconds, waitSeconds = 0, sentBytes = [], exchanges = 0, peakMemoryBytes = 0 } = usage;
  return {
    id,
    device,
    threads,
    rows: plan.quality.partSizes[rank],
    seconds: roundTimes({ ...seconds, wait: waitSeconds }),
    sentBytes,
    exchanges,
    peakMemoryBytes,
  };
}

/** Rounds each time, in seconds, to the millisecond. */
export function roundTimes(seconds: Readonly<Record<string, number>>): Record<string, number> {
  const entries = Object.entries(seconds);
  return Object.fromEntries(
    entries.map(([phase, time]) => [phase, Math.round(1000 * time) / 1000]),
  );
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

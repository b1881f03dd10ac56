/** One try at a job on a fixed set of workers: plan, compute, collect. */
import { mkdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { Stopwatch } from '../../gpu-worker/stopwatch.js';
import { flushFolder } from '../../gpu-worker/storage/atomic-file.js';
import type { PartPaths } from '../../gpu-worker/storage/part-file.js';
import { findMethod } from '../../methods/registry.js';
import { PARTITIONED_TRAFFIC } from '../../partitioner/layout.js';
import type { Assignment, Dataset, ResultFile, TaskUsage } from '../../proto/generated/v1.js';
import type { Background } from '../background/background.js';
import { type MemoryQuestion, needsPartition, requireFit } from '../planning/memory.js';
import type { Plan } from '../planning/plan.js';
import type { Publication, PublishingContext } from '../publishing/publication.js';
import type { Collected } from '../results/collect.js';
import { composeReport, type Report } from '../results/report.js';
import { writeReports } from '../results/write-reports.js';
import type { CoordinatorSettings } from '../settings.js';
import type { Member } from '../workers/member.js';
import { type JobShape, rowIdsOf, shapeOf } from './admission.js';
import type { Job } from './job.js';
import { runTasks } from './task-group.js';

export interface AttemptContext extends PublishingContext {
  readonly settings: CoordinatorSettings;
  readonly background: Background;
}

export class Attempt {
  private readonly number: number;
  private readonly folder: string;
  private readonly dataset: Dataset;
  private readonly startedAt = Date.now();
  private readonly watch = new Stopwatch();

  constructor(
    private readonly job: Job,
    private readonly workers: readonly Member[],
    private readonly context: AttemptContext,
    private readonly signal: AbortSignal,
    private readonly publication?: Publication,
  ) {
    this.number = job.status.attempt + 1;
    this.folder = join(job.folder, `attempt-${this.number}`);
    this.dataset = job.spec.dataset as Dataset;
  }

  /** @param onComputed - called when the workers have finished, before their parts are merged */
  async run(onComputed: () => void): Promise<ResultFile[]> {
    const { job, workers, context } = this;
    // The attempt number fences off earlier attempts, so it is stored before a worker sees it.
    await job.commit({ state: 'RUNNING', attempt: this.number, workers: workers.length });
    await mkdir(this.folder, { recursive: true });
    await job.activity.open();
    const ids = workers.map(({ id }) => id);
    context.log.info({ job: job.id, attempt: this.number, workers: ids }, 'attempt started');
    await this.publication?.begin();

    const shape = shapeOf(job.spec, context.store);
    const plan = await this.planToFit(shape);
    job.activity.describe = () => this.report(shape, plan);
    await this.compute(plan);
    onComputed();
    return this.collect(shape, plan);
  }

  private async planToFit(shape: JobShape): Promise<Plan> {
    const limitBytes = Math.min(...this.workers.map(({ hello }) => hello.memoryLimitBytes));
    const onGpu = this.workers.some(({ hello }) => hello.device.startsWith('gpu'));

    let plan = await this.plan(shape, 0);
    if (needsPartition(plan.strategy, this.memoryQuestion(shape, plan), limitBytes)) {
      plan = await this.plan(shape, PARTITIONED_TRAFFIC);
    }
    requireFit(this.memoryQuestion(shape, plan), limitBytes, onGpu);
    return plan;
  }

  private plan({ graph, whole }: JobShape, leastTraffic: number): Promise<Plan> {
    const { job, dataset, context } = this;
    const { store, background } = context;
    const method = findMethod(job.spec.method);
    const options = JSON.parse(job.spec.optionsJson);
    this.enter('plan', 'planning');

    const { features } = dataset;
    const request = {
      graph: { ...graph, id: dataset.graph, path: store.blobPath(dataset.graph) },
      features: features ? { ...features, path: store.blobPath(features.blob) } : undefined,
      direction: method.direction(options),
      traffic: Math.max(leastTraffic, method.traffic(options, whole)),
      parts: this.workers.length,
      inBatches: Boolean(whole.collection),
      shares: sharesOf(this.workers),
      splitsFeatures: !this.workers.every((worker) => this.sharesStore(worker)),
      layouts: store.layouts,
      jobFolder: job.folder,
      durable: store.durable,
    };
    return background.run('plan', request, this.signal);
  }

  private memoryQuestion({ graph, whole }: JobShape, { view, quality }: Plan): MemoryQuestion {
    const { spec } = this.job;
    return {
      method: findMethod(spec.method),
      options: JSON.parse(spec.optionsJson),
      // Mirroring at most doubles the arcs.
      whole: { ...whole, arcs: whole.arcs * (view === 'mirrored' ? 2 : 1) },
      weighted: graph.weighted,
      quality,
    };
  }

  private compute(plan: Plan): Promise<TaskUsage[]> {
    this.enter('compute', 'starting');
    if (plan.checkpoint.damaged > 0) {
      const fallback = plan.checkpoint.path ? 'the one before' : 'the beginning';
      const reason = `A checkpoint was damaged, so the job resumed from ${fallback}.`;
      this.context.log.warn({ job: this.job.id }, reason);
      this.job.update({ interruptions: [...this.job.status.interruptions, reason] });
    }

    const assignments = this.workers.map((_worker, rank) => this.assignment(plan, rank));
    return runTasks(this.job, this.workers, assignments, this.signal, {
      onSnapshot: this.publication?.onSnapshot,
    });
  }

  private assignment(plan: Plan, rank: number): Assignment {
    const { job, dataset, workers } = this;
    const { store, settings } = this.context;
    const inputs = {
      ...plan.inputs[rank],
      'node-ids': store.blobPath(rowIdsOf(job.spec)),
      'edge-features': dataset.edgeFeatures && store.blobPath(dataset.edgeFeatures),
      collection: dataset.collection && store.blobPath(dataset.collection.blob),
      labels: dataset.labels && store.blobPath(dataset.labels),
      model: job.spec.model && store.blobPath(job.spec.model),
      checkpoint: plan.checkpoint.path,
    };

    const keysOf = (paths: object): Record<string, string> => {
      const present = Object.entries(paths).filter(([, path]) => path);
      return Object.fromEntries(present.map(([role, path]) => [role, store.keyOf(path)]));
    };
    return {
      task: { jobId: job.id, attempt: this.number, rank },
      spec: job.spec,
      peers: workers.map(({ id, hello }) => ({ workerId: id, address: hello.address })),
      inputs: keysOf(inputs),
      outputs: keysOf(this.outputs(rank)),
      inPlace: this.sharesStore(workers[rank]),
      checkpointSeconds: settings.checkpointInterval,
      exchangeTimeoutSeconds: settings.exchangeTimeout,
      kafka: this.publication?.target,
      publishes: false,
    };
  }

  private async collect(shape: JobShape, plan: Plan): Promise<ResultFile[]> {
    const { job, workers } = this;
    const { store, background } = this.context;
    const { durable } = store;
    const folder = join(this.folder, 'results');
    this.enter('collect', 'collecting');

    const parts = workers.map((_worker, rank) => this.outputs(rank));
    const nodeIds = store.blobPath(this.dataset.nodeIds);
    const labels = this.dataset.labels && store.blobPath(this.dataset.labels);
    const rowIds = store.blobPath(rowIdsOf(job.spec));
    const graph = store.blobPath(this.dataset.graph);
    const request = { parts, rows: job.spec.rows, rowIds, nodeIds, graph, labels, folder, durable };
    const collected = await background.run('collect', request, this.signal);

    const report = this.report(shape, plan, collected);
    const { curves } = await job.activity.read();
    const page = { ...collected.preview, name: job.spec.name, report, curves };
    const reports = await writeReports(folder, page, { durable });

    this.signal.throwIfAborted();
    await rename(folder, job.resultFolder);
    if (durable) await flushFolder(job.folder);
    job.activity.describe = () => report;
    job.emit('timed', report.seconds);
    return [...collected.files, ...reports];
  }

  /** Without `collected`, the report so far. */
  private report(shape: JobShape, plan: Plan, collected?: Collected): Report {
    const { job, workers, startedAt } = this;
    const { seconds } = this.watch;
    return composeReport({ job, shape, plan, workers, collected, seconds, startedAt });
  }

  private outputs(rank: number): PartPaths {
    const part = join(this.folder, `part-${rank}`);
    return { part, embeddings: `${part}.npy` };
  }

  private sharesStore(worker: Member): boolean {
    return worker.hello.storeId === this.context.store.id;
  }

  private enter(timedAs: string, shownAs: string): void {
    this.watch.begin(timedAs);
    this.job.showProgress({ phase: shownAs });
  }
}

/** Workers get rows in proportion to their threads. Undefined where all have the same. */
function sharesOf(workers: readonly Member[]): number[] | undefined {
  const threads = workers.map(({ hello }) => Math.max(1, hello.threads));
  return threads.every((count) => count === threads[0]) ? undefined : threads;
}

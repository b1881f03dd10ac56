/** One attempt's part in publishing a job: its start, its snapshots and its final result. */
import { join } from 'node:path';
import { fromFailure } from '../../gpu-worker/failure.js';
import { rethrowAsFinal } from '../../gpu-worker/kafka/link.js';
import type { Completion } from '../../gpu-worker/kafka/status-record.js';
import { finalVersionOf } from '../../gpu-worker/kafka/target.js';
import type { Logger } from '../../gpu-worker/log.js';
import { COLUMNS_FILE } from '../../gpu-worker/rows/columns.js';
import { codecOf } from '../../proto/codec.js';
import type * as v1 from '../../proto/generated/v1.js';
import { rowIdsOf } from '../jobs/admission.js';
import type { Job } from '../jobs/job.js';
import { runTasks } from '../jobs/task-group.js';
import { EMBEDDINGS_FILE } from '../results/report.js';
import type { Store } from '../store/store.js';
import type { Member } from '../workers/member.js';
import type { Announcer, Patience } from './announcer.js';
import { type Pending, pendingPublication } from './state.js';

/** A job's end should not wait long on a broker that may be the reason for it. */
const FAREWELL_MS = 1500;

export interface PublishingContext {
  readonly store: Store;
  readonly announcer: Announcer;
  readonly log: Logger;
}

export class Publication {
  /** By version, the rows that each worker has published so far. */
  private readonly snapshots = new Map<number, number[]>();
  private announcing = Promise.resolve();
  private missedSnapshot = false;

  constructor(
    private readonly job: Job,
    private state: Pending,
    private readonly workers: readonly Member[],
    private readonly context: PublishingContext,
    private readonly signal: AbortSignal,
  ) {}

  get target(): v1.KafkaTarget {
    return this.state.target;
  }

  /** Does nothing in a later attempt, which should resume even while Kafka is away. */
  async begin(): Promise<void> {
    const { job, target, signal } = this;
    const { announcer } = this.context;
    if (this.state.startOffsets.length > 0) return;

    await announcer.prepare(target, signal).catch(rethrowAsFinal);
    const startOffsets = await announcer.endOffsets(target, { signal });
    await announcer.announce(target, { job: job.id, state: 'started', startOffsets }, { signal });
    this.state = { ...this.state, startOffsets };
    await job.commit({ publication: this.state });
  }

  readonly onSnapshot = ({ version, rows, failure }: v1.SnapshotPublished): void => {
    if (failure) {
      this.noteMissed(version, fromFailure(failure));
      return;
    }

    const shares = [...(this.snapshots.get(version) ?? []), rows];
    this.snapshots.set(version, shares);
    if (shares.length < this.workers.length) return;

    this.snapshots.delete(version);
    const completion = { state: 'snapshot', version, rows: sum(shares) } as const;
    this.announcing = this.announcing
      .then(() => this.complete(completion, { signal: this.signal, seconds: 0 }))
      .catch((error) => this.noteMissed(version, error));
  };

  /** Has the workers publish the stored result, and gives the publication's last state. */
  async finish(): Promise<v1.Publication> {
    const { job, workers, signal } = this;
    const began = performance.now();
    const done = workers.map(() => 0);
    job.showProgress({ phase: 'publishing' });

    const assignments = workers.map((_worker, rank) => this.assignment(rank));
    await runTasks(job, workers, assignments, signal, {
      overall(progress, rank) {
        done[rank] = progress.done;
        return { ...progress, done: sum(done) };
      },
    });

    const rows = sum(done);
    await this.announcing;
    await this.complete({ state: 'complete', version: finalVersionOf(job.spec), rows }, { signal });

    const seconds = (performance.now() - began) / 1000;
    return { ...this.state, complete: true, rows, seconds };
  }

  private assignment(rank: number): v1.Assignment {
    const { job, workers } = this;
    const { store } = this.context;
    return codecOf('Assignment').complete({
      task: { jobId: job.id, attempt: job.status.attempt, rank },
      spec: job.spec,
      peers: workers.map(({ id, hello }) => ({ workerId: id, address: hello.address })),
      inputs: {
        'node-ids': store.keyOf(store.blobPath(rowIdsOf(job.spec))),
        columns: store.keyOf(join(job.resultFolder, COLUMNS_FILE)),
        embeddings: store.keyOf(join(job.resultFolder, EMBEDDINGS_FILE)),
      },
      inPlace: workers[rank].hello.storeId === store.id,
      kafka: this.target,
      publishes: true,
    });
  }

  private async complete(
    completion: Pick<Completion, 'state' | 'version' | 'rows'>,
    patience: Patience,
  ): Promise<void> {
    const { announcer } = this.context;
    const { startOffsets, target } = this.state;
    const endOffsets = await announcer.endOffsets(target, patience);
    const status = { job: this.job.id, ...completion, startOffsets, endOffsets };
    await announcer.announce(target, status, patience);
  }

  private noteMissed(version: number, error: Error): void {
    if (this.signal.aborted) return;
    const reason = `The snapshot of epoch ${version} may be incomplete. ${error.message}`;
    this.context.log.warn({ job: this.job.id }, reason);

    if (this.missedSnapshot) return;
    this.missedSnapshot = true;
    this.job.update({ interruptions: [...this.job.status.interruptions, reason] });
  }
}

/** Tells consumers, if Kafka can be reached, that no completion is coming. Never throws. */
export async function announceFailure(
  job: Job,
  error: v1.Failure,
  { announcer, log }: PublishingContext,
): Promise<void> {
  const pending = pendingPublication(job.status);
  if (!pending) return;

  const { target, startOffsets } = pending;
  const patience = { signal: AbortSignal.timeout(FAREWELL_MS), seconds: 0 };
  try {
    await announcer.announce(
      target,
      { job: job.id, state: 'failed', error, startOffsets },
      patience,
    );
  } catch (err) {
    log.warn({ job: job.id, err }, 'consumers could not be told of the failure');
  }
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

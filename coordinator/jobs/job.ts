import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { codecOf, type Draft } from '../../proto/codec.js';
import type { JobSpec, JobStatus, Progress, TaskUsage } from '../../proto/generated/v1.js';
import { Activity } from '../monitoring/activity.js';
import { type JobRecord, writeJobRecord } from './job-record.js';

const progressCodec = codecOf('Progress');

export function hasEnded({ state }: JobStatus): boolean {
  return state === 'SUCCEEDED' || state === 'FAILED' || state === 'CANCELLED';
}

/**
 * A job on the coordinator. It emits `change` whenever its status does, `usage` with each report
 * of a worker, and `timed` with the seconds by phase of the attempt that succeeds.
 */
export class Job extends EventEmitter {
  readonly id: string;
  readonly spec: JobSpec;
  readonly activity: Activity;
  status: JobStatus;
  losses: number;
  /** By rank, what each worker of the latest attempt last reported. Not stored. */
  usage: (TaskUsage | undefined)[] = [];

  private saving = Promise.resolve();

  constructor(
    readonly folder: string,
    record: JobRecord,
    private readonly durable: boolean,
  ) {
    super();
    this.setMaxListeners(0);
    this.id = record.status.id;
    // Fields that a record lacks, being from an earlier release, take their defaults.
    this.spec = codecOf('JobSpec').complete(record.spec);
    this.status = codecOf('JobStatus').complete(record.status);
    this.losses = record.losses;
    this.activity = new Activity(folder);
  }

  get ended(): boolean {
    return hasEnded(this.status);
  }

  get resultFolder(): string {
    return join(this.folder, 'results');
  }

  /** Tells watchers, without storing anything. */
  update(change: Partial<JobStatus>): void {
    this.status = { ...this.status, ...change };
    this.emit('change', this.status);
  }

  showProgress(progress: Draft<Progress>): void {
    this.update({ progress: progressCodec.complete(progress) });
  }

  recordUsage(rank: number, workerId: string, usage: TaskUsage): void {
    this.emit('usage', workerId, usage, this.usage[rank]);
    this.usage[rank] = usage;
  }

  /** Stores a change before anyone hears of it, so that no crash can take it back. */
  commit(change: Partial<JobStatus> = {}): Promise<void> {
    const saved = this.saving.then(async () => {
      const { spec, losses, durable } = this;
      const status = { ...this.status, ...change };
      await writeJobRecord(this.folder, { spec, status, losses }, { durable });
      this.update(change);
    });
    this.saving = saved.catch(() => {});
    return saved;
  }
}

import { EventEmitter } from 'node:events';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../../gpu-worker/log.js';
import { flushFolder } from '../../gpu-worker/storage/atomic-file.js';
import { badInput, HalographError, quote } from '../../graph/errors.js';
import { codecOf } from '../../proto/codec.js';
import type { JobSpec } from '../../proto/generated/v1.js';
import { newPublication } from '../publishing/state.js';
import { isJobId, removeTree, type Store } from '../store/store.js';
import { Job } from './job.js';
import { JOB_FILE, readJobRecord } from './job-record.js';

/** Every job in the store, oldest first. It emits `added` with each new one. */
export class JobTable extends EventEmitter {
  private readonly jobs = new Map<string, Job>();
  /** Jobs whose folder is being written or removed, which requests for the same id wait for. */
  private readonly pending = new Map<string, Promise<unknown>>();

  constructor(
    private readonly store: Store,
    private readonly maxQueue: number,
    private readonly log: Logger,
  ) {
    super();
  }

  get all(): Job[] {
    return [...this.jobs.values()];
  }

  get queued(): Job[] {
    return this.all.filter((job) => job.status.state === 'QUEUED');
  }

  find(id: string): Job | undefined {
    return this.jobs.get(id);
  }

  get(id: string): Job {
    const job = this.jobs.get(id);
    if (job) return job;
    throw badInput(`There is no job ${quote(id)}. It may have been deleted, or have expired.`);
  }

  async load(): Promise<void> {
    const found: Job[] = [];
    for (const id of (await readdir(this.store.jobs)).filter(isJobId)) {
      const folder = this.store.jobFolder(id);
      try {
        found.push(new Job(folder, readJobRecord(folder), this.store.durable));
      } catch (err) {
        if (err instanceof HalographError) throw err;
        // Without a record, the job was either never acknowledged or already being removed.
        if ((err as NodeJS.ErrnoException).code === 'ENOENT') await removeTree(folder);
        else this.log.error({ job: id, err }, 'the job is left out: its record cannot be read');
      }
    }

    found.sort((a, b) => a.status.submittedAt - b.status.submittedAt);
    for (const job of found) this.jobs.set(job.id, job);
  }

  /** Resolves once the job is on disk. The same id and spec again give the same job. */
  async add(id: string, spec: JobSpec): Promise<Job> {
    while (this.pending.has(id)) await this.pending.get(id);

    const existing = this.jobs.get(id);
    if (existing && isDeepStrictEqual(existing.spec, spec)) return existing;
    if (existing) throw badInput(`Job ${id} exists with other inputs or options. Use another id.`);

    if (this.queued.length + this.pending.size >= this.maxQueue) {
      const remedy = "Submit it later, or raise the coordinator's --max-queue.";
      throw new HalographError('exhausted', `The queue holds ${this.maxQueue} jobs. ${remedy}`);
    }
    return this.exclusively(id, this.create(id, spec));
  }

  async remove(job: Job): Promise<void> {
    if (this.jobs.get(job.id) !== job) return;
    this.jobs.delete(job.id);

    const record = join(job.folder, JOB_FILE);
    await this.exclusively(
      job.id,
      rm(record, { force: true }).then(() => removeTree(job.folder)),
    );
  }

  private async create(id: string, spec: JobSpec): Promise<Job> {
    const { name, method, kafka } = spec;
    const fields = { id, name, method, state: 'QUEUED', submittedAt: Date.now() } as const;
    const status = codecOf('JobStatus').complete({ ...fields, publication: newPublication(kafka) });
    const job = new Job(this.store.jobFolder(id), { spec, status, losses: 0 }, this.store.durable);

    try {
      await mkdir(job.folder, { recursive: true });
      await job.commit();
      if (this.store.durable) await flushFolder(this.store.jobs);
    } catch (error) {
      await removeTree(job.folder);
      throw error;
    }

    this.jobs.set(id, job);
    this.log.info({ job: id, method }, 'job accepted');
    this.emit('added', job);
    return job;
  }

  private exclusively<Result>(id: string, work: Promise<Result>): Promise<Result> {
    const done = work.finally(() => this.pending.delete(id));
    this.pending.set(
      id,
      done.catch(() => {}),
    );
    return done;
  }
}

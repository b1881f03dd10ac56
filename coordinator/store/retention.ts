/** Keeps the store within its bounds, and never touches what an unfinished job needs. */
import { lstat, readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Logger } from '../../gpu-worker/log.js';
import { TEMPORARY_SUFFIX } from '../../gpu-worker/storage/atomic-file.js';
import { HalographError } from '../../graph/errors.js';
import { blobsOf, rowIdsOf } from '../jobs/admission.js';
import type { Job } from '../jobs/job.js';
import type { JobTable } from '../jobs/job-table.js';
import type { CoordinatorSettings } from '../settings.js';
import { removeTree, type Store } from './store.js';

const HOUR_MS = 3_600_000;

/** A client needs this long, at most, from uploading a blob to submitting its job. */
const UPLOAD_GRACE_MS = HOUR_MS;
/** And this long from the end of a job to asking for its results. */
const RESULT_GRACE_MS = 10_000;

type Bounds = Pick<CoordinatorSettings, 'keepJobs' | 'keepHours' | 'maxStore'>;

export class Retention {
  /** As of the last sweep, with what has been admitted since. */
  private usedBytes = 0;
  private uploadingBytes = 0;
  /** When a client last sent or asked for each blob that no job has taken up since. */
  private readonly claims = new Map<string, number>();
  private seen = new Set<string>();
  private sweeping = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly jobs: JobTable,
    private readonly bounds: Bounds,
    private readonly log: Logger,
  ) {}

  get storedBytes(): number {
    return this.usedBytes;
  }

  /** Clears what a killed coordinator left half written. Call it before serving. */
  async recover(): Promise<void> {
    for (const folder of [this.store.blobs, this.store.layouts]) {
      for (const name of await readdir(folder)) {
        if (name.endsWith(TEMPORARY_SUFFIX)) await removeTree(join(folder, name));
      }
    }
    await this.sweep();
  }

  /** Keeps a blob for a job that is about to be submitted. */
  claim(blob: string): void {
    this.claims.set(blob, Date.now());
  }

  /** Runs an upload if there is room for it, or room can be made. */
  async admit(bytes: number, upload: () => Promise<void>): Promise<void> {
    const { maxStore } = this.bounds;
    const fits = (): boolean => this.usedBytes + this.uploadingBytes + bytes <= maxStore;
    if (!fits() && bytes <= maxStore) await this.sweep(this.uploadingBytes + bytes);
    if (!fits()) {
      const message =
        `The store has no room for ${bytes} more bytes within its limit of ${maxStore}. ` +
        "Wait for running jobs to end, or raise the coordinator's --max-store.";
      throw new HalographError('exhausted', message);
    }

    this.uploadingBytes += bytes;
    try {
      await upload();
      this.usedBytes += bytes;
    } finally {
      this.uploadingBytes -= bytes;
    }
  }

  /** @param roomBytes - how far below its limit the store should end up */
  sweep(roomBytes = 0): Promise<void> {
    this.sweeping = this.sweeping
      .then(() => this.sweepOnce(roomBytes))
      .catch((err) => this.log.warn({ err }, 'the store could not be swept'));
    return this.sweeping;
  }

  private async sweepOnce(roomBytes: number): Promise<void> {
    await this.claimNewBlobs();

    const { keepJobs, keepHours, maxStore } = this.bounds;
    const age = (job: Job): number => Date.now() - job.status.finishedAt;
    const ended = this.jobs.all.filter((job) => job.ended).sort((a, b) => age(b) - age(a));
    const removable = ended.filter((job) => age(job) > RESULT_GRACE_MS);

    for (let kept = ended.length; removable.length > 0; kept--) {
      if (kept <= keepJobs && age(removable[0]) <= keepHours * HOUR_MS) break;
      await this.jobs.remove(removable.shift() as Job);
    }
    await this.removeUnusedData(() => true);

    // Short of room, give up what is cheapest to lose: layouts, then inputs, and results last.
    const isFull = (): boolean => this.usedBytes + roomBytes > maxStore;
    this.usedBytes = await sizeOf(this.store.root);
    if (isFull()) await this.removeUnusedData((job) => !job.ended);
    for (const job of removable) {
      if (!isFull()) break;
      this.usedBytes -= await sizeOf(job.folder);
      await this.jobs.remove(job);
    }
  }

  /** Keeps the blobs and layouts of jobs for which `counts` holds, and the node ids of all. */
  private async removeUnusedData(counts: (job: Job) => boolean): Promise<void> {
    const used = new Set<string | undefined>();
    const keep = (job: Job): void => {
      for (const blob of counts(job) ? blobsOf(job.spec) : [rowIdsOf(job.spec)]) used.add(blob);
    };
    const isUsed = (blob: string): boolean => this.isClaimed(blob) || used.has(blob);

    const layouts = (await readdir(this.store.layouts)).map((name) =>
      join(this.store.layouts, name),
    );
    const blobs = [...this.seen].map((name) => join(this.store.blobs, name));
    for (const job of this.jobs.all) keep(job);
    this.jobs.on('added', keep);
    try {
      for (const path of [...layouts, ...blobs]) {
        const [blob] = basename(path).split('-');
        if (isUsed(blob)) continue;

        // A job may arrive, and need it after all, while it is being measured.
        const bytes = await sizeOf(path);
        if (isUsed(blob)) continue;
        await removeTree(path);
        this.usedBytes -= bytes;
      }
    } finally {
      this.jobs.off('added', keep);
    }
  }

  /** Blobs also arrive without an upload: from before a restart, or from an embedded client. */
  private async claimNewBlobs(): Promise<void> {
    const listed = await readdir(this.store.blobs);
    const names = listed.filter((name) => !name.endsWith(TEMPORARY_SUFFIX));
    const inUse = new Set(this.jobs.all.flatMap((job) => blobsOf(job.spec)));
    for (const name of names) {
      if (!this.seen.has(name) && !inUse.has(name) && !this.claims.has(name)) this.claim(name);
    }
    this.seen = new Set(names);
  }

  private isClaimed(blob: string): boolean {
    const claimedAt = this.claims.get(blob);
    if (claimedAt === undefined) return false;

    const takenUp = this.jobs.all.some(
      (job) => job.status.submittedAt >= claimedAt && blobsOf(job.spec).includes(blob),
    );
    if (!takenUp && Date.now() - claimedAt < UPLOAD_GRACE_MS) return true;
    this.claims.delete(blob);
    return false;
  }
}

/** Leaves out uploads under way, which are counted at their announced size. */
async function sizeOf(path: string): Promise<number> {
  const stats = await lstat(path).catch(() => undefined);
  if (!stats?.isDirectory())
    return stats && !basename(path).endsWith(TEMPORARY_SUFFIX) ? stats.size : 0;

  let bytes = 0;
  for (const name of await readdir(path).catch(() => [])) bytes += await sizeOf(join(path, name));
  return bytes;
}

import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { constants, copyFile, link } from 'node:fs/promises';
import { join } from 'node:path';
import { COORDINATOR_SETTINGS } from '../../coordinator/settings.js';
import { Store } from '../../coordinator/store/store.js';
import { usableMemoryBytes, usableThreads } from '../../gpu-worker/resources.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { WORKER_SETTINGS } from '../../gpu-worker/settings.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { HalographError } from '../../graph/errors.js';
import type { Backend, JobInputs } from '../backend.js';
import type { Connection } from '../connection.js';
import { checkWorkers } from '../request.js';
import type { WorkPlace } from '../results/work-folder.js';
import { storeFolderOf } from './resume.js';
import type { StartOptions } from './start.js';
import { Supervisor } from './supervisor.js';

const LOOPBACK = '127.0.0.1:0';
const RECONNECT_SECONDS = 60;

/** What differs from a standing cluster, unless the user's environment says otherwise. */
const DEFAULTS = {
  HALOGRAPH_LOG_LEVEL: 'silent',
  // A replacement is certain, and the user's own disk needs no protecting from them.
  HALOGRAPH_REPLACEMENT_WAIT: '300',
  HALOGRAPH_MAX_STORE: '8000Ti',
};

export interface Ownership {
  readonly place: WorkPlace;
  /** The only job that the cluster will run, if it is started for one. */
  readonly onlyJob?: string;
  /** Runs once every process has ended. */
  cleanUp?(): void;
}

/** A cluster of child processes, whose store this process reads and writes in place. */
export class EmbeddedBackend implements Backend {
  readonly workers: number;
  private readonly life = new AbortController();
  readonly gone: AbortSignal = this.life.signal;
  readonly ready: Promise<void>;

  private readonly files: Store;
  private readonly supervisor: Supervisor;
  private readonly token = randomBytes(32).toString('hex');
  private readonly storeIsBrief: boolean;
  private line?: Promise<Connection>;
  private closed?: Promise<void>;

  constructor(
    { workers = 1, threads, device, kafka, methodFiles }: StartOptions,
    private readonly ownership: Ownership,
  ) {
    checkWorkers(workers);
    setMaxListeners(0, this.gone);
    this.workers = workers;
    this.storeIsBrief = Boolean(ownership.onlyJob) && !kafka;

    const credentials = { token: this.token, kafka };
    // Paths skip the settings' parser, which would split one at a comma.
    const loading = methodFiles && { methodFiles: [...methodFiles] };
    const { place, onlyJob: resumableJob } = ownership;
    const environment = {
      ...DEFAULTS,
      HALOGRAPH_THREADS: String(Math.max(1, Math.floor(usableThreads() / workers))),
      HALOGRAPH_MEMORY_LIMIT: String(Math.floor(usableMemoryBytes() / workers)),
      ...process.env,
    };
    const shared = { listen: LOOPBACK, store: storeFolderOf(place) };
    const own = { ...shared, threads, device, advertise: '127.0.0.1', scratch: place.path };
    const settings = { ...resolveSettings(COORDINATOR_SETTINGS, shared, environment), ...loading };
    const worker = {
      settings: { ...resolveSettings(WORKER_SETTINGS, own, environment), ...loading },
      credentials,
    };

    this.files = new Store(shared.store, false);
    const coordinator = { settings, credentials, place, resumableJob };
    this.supervisor = new Supervisor(coordinator, worker, workers, this.life);
    this.ready = this.supervisor.ready;
  }

  connection(): Promise<Connection> {
    this.line ??= Promise.all([import('../connection.js'), this.supervisor.address]).then(
      ([{ Connection }, address]) =>
        new Connection(address, { token: this.token }, RECONNECT_SECONDS),
    );
    return this.line;
  }

  async store(stage: (folder: string) => Promise<JobInputs>): Promise<JobInputs> {
    const { blobs } = this.files;
    const staging = stage(blobs);
    // gRPC loads while the files are being read.
    this.connection().catch(() => {});
    // A cluster that will run one job has nothing to reuse, and so spares itself the hashing.
    if (this.ownership.onlyJob) return staging;

    const staged = await staging;
    const { adoptInputs } = await import('../staging/upload.js');
    return adoptInputs(await this.connection(), blobs, staged, this.gone);
  }

  async fetchResult(jobId: string, name: string, path: string): Promise<void> {
    const stored = pathBelow(join(this.files.jobFolder(jobId), 'results'), name);
    const copy = (): Promise<void> => copyFile(stored, path, constants.COPYFILE_FICLONE);

    // A link shares later edits with the store, which is harmless only if the store is about to go.
    await (this.storeIsBrief ? link(stored, path).catch(copy) : copy());
  }

  close(): Promise<void> {
    this.closed ??= this.shutDown();
    return this.closed;
  }

  private async shutDown(): Promise<void> {
    this.life.abort(new HalographError('cancelled', 'The cluster has been closed.'));
    await this.supervisor.stop();
    await this.line?.then((line) => line.close()).catch(() => {});
    this.ownership.cleanUp?.();
  }
}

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
  private line?: Promise<Connection>;
  private closed?: Promise<void>;

  constructor(
    { workers = 1, threads, device }: StartOptions,
    private readonly ownership: Ownership,
  ) {
    checkWorkers(workers);
    setMaxListeners(0, this.gone);
    this.workers = workers;

    const { token } = this;
    const { place, onlyJob: resumableJob } = ownership;
    const environment = {
      ...DEFAULTS,
      HALOGRAPH_THREADS: String(Math.max(1, Math.floor(usableThreads() / workers))),
      HALOGRAPH_MEMORY_LIMIT: String(Math.floor(usableMemoryBytes() / workers)),
      ...process.env,
    };
    const shared = { listen: LOOPBACK, store: storeFolderOf(place) };
    const own = { ...shared, threads, device, advertise: '127.0.0.1', scratch: place.path };
    const settings = resolveSettings(COORDINATOR_SETTINGS, shared, environment);
    const worker = { settings: resolveSettings(WORKER_SETTINGS, own, environment), token };

    this.files = new Store(shared.store, false);
    const coordinator = { settings, token, place, resumableJob };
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

  store(stage: (folder: string) => Promise<JobInputs>): Promise<JobInputs> {
    const staged = stage(this.files.blobs);
    // gRPC loads while the files are being read.
    this.connection().catch(() => {});
    return staged;
  }

  async fetchResult(jobId: string, name: string, path: string): Promise<void> {
    const stored = pathBelow(join(this.files.jobFolder(jobId), 'results'), name);
    const copy = (): Promise<void> => copyFile(stored, path, constants.COPYFILE_FICLONE);

    // A link shares later edits with the store, which is harmless only if the store is about to go.
    await (this.ownership.onlyJob ? link(stored, path).catch(copy) : copy());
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

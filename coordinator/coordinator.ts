/** The coordinator process: its store, its queue and its gRPC services, put together. */

import type { Credentials } from '../gpu-worker/credentials.js';
import { createLog } from '../gpu-worker/log.js';
import { formatAddress, parseAddress } from '../gpu-worker/rpc/address.js';
import { checkListening } from '../gpu-worker/rpc/security.js';
import { RpcServer } from '../gpu-worker/rpc/server.js';
import { badInput } from '../graph/errors.js';
import { loadMethodFiles } from '../methods/custom/load.js';
import { prepareMethod } from '../methods/registry.js';
import { Background } from './background/background.js';
import { JobTable } from './jobs/job-table.js';
import { limitsOf } from './jobs/limits.js';
import { Scheduler } from './jobs/scheduler.js';
import { Announcer } from './publishing/announcer.js';
import { blobHandlers } from './rpc/blobs.js';
import { clusterHandlers } from './rpc/cluster.js';
import { jobHandlers } from './rpc/jobs.js';
import type { CoordinatorParts } from './rpc/parts.js';
import { workerHandlers } from './rpc/workers.js';
import type { CoordinatorSettings } from './settings.js';
import { type Lock, lockFolder } from './store/lock.js';
import { Retention } from './store/retention.js';
import { Store } from './store/store.js';
import { Roster } from './workers/roster.js';

const SWEEP_MS = 30_000;
/** After a drain, clients whose jobs have just ended get this long to ask for their results. */
const LINGER_MS = 1000;
const DOWNLOAD_GRACE_SECONDS = 3;

export class Coordinator {
  readonly parts: CoordinatorParts;
  readonly server: RpcServer;

  private readonly background: Background;
  private lock?: Lock;
  private sweeper?: NodeJS.Timeout;

  /** @param durable - false for a store that need not survive a loss of power */
  constructor(
    private readonly settings: CoordinatorSettings,
    security: Credentials,
    { durable }: { readonly durable: boolean },
  ) {
    checkListening(parseAddress(settings.listen), security);
    const log = createLog(settings.logLevel, { role: 'coordinator' });
    const store = new Store(settings.store, durable);
    const jobs = new JobTable(store, settings.maxQueue, log);
    const roster = new Roster(settings.workerTimeout, log);
    const background = new Background();
    const announcer = new Announcer(security.kafka);
    const scheduler = new Scheduler(jobs, roster, { store, settings, background, announcer, log });
    const retention = new Retention(store, jobs, settings, log);

    this.background = background;
    const limits = limitsOf(settings);
    this.parts = { store, jobs, roster, scheduler, retention, announcer, limits, log };
    this.server = new RpcServer(security);
    this.server.add('Blobs', blobHandlers(this.parts));
    this.server.add('Jobs', jobHandlers(this.parts));
    this.server.add('Cluster', clusterHandlers(this.parts));
    this.server.add('Workers', workerHandlers(this.parts));
  }

  /** @returns the address on which it listens */
  async start(): Promise<string> {
    const { store, jobs, scheduler, retention, log } = this.parts;
    try {
      await loadMethodFiles(this.settings.methodFiles);
      this.lock = await this.lockStore();
      await jobs.load();
      for (const { spec } of jobs.all) await prepareMethod(spec.method);
      await scheduler.start();
      await retention.recover();

      const address = formatAddress(await this.server.listen(parseAddress(this.settings.listen)));
      this.sweeper = setInterval(() => retention.sweep(), SWEEP_MS).unref();
      log.info({ address, store: store.root, queued: jobs.queued.length }, 'listening');
      return address;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** Accepts no more jobs, lets running ones finish for a time, and shuts down. */
  async drain(): Promise<void> {
    const { jobs, scheduler, log } = this.parts;
    log.info('draining');
    await scheduler.drain(this.settings.drainTimeout);

    const justEnded = jobs.all.some(({ status }) => Date.now() - status.finishedAt < LINGER_MS);
    if (justEnded) await new Promise((resolve) => setTimeout(resolve, LINGER_MS));
    await this.close();
  }

  private async close(): Promise<void> {
    clearInterval(this.sweeper);
    this.parts.roster.close();
    await Promise.all([this.server.close(DOWNLOAD_GRACE_SECONDS), this.background.close()]);
    this.lock?.release();
  }

  private lockStore(): Promise<Lock> {
    const { store, log } = this.parts;
    return lockFolder(store.locks, {
      refusal: ({ pid, host }) =>
        badInput(
          `${store.root} is in use by another coordinator (process ${pid} on ${host}). ` +
            'Stop that one, or choose another --store.',
        ),
      onLost() {
        // Another coordinator may be writing by now, so not even a drain is safe.
        log.fatal('the lock on the store is gone');
        process.exit(1);
      },
    });
  }
}

/** A worker process: joins a coordinator, runs what it is given, and rejoins when cut off. */
import { rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, HalographError } from '../graph/errors.js';
import type { Hello, Instruction } from '../proto/generated/v1.js';
import { ComputeThread } from './compute/compute-thread.js';
import type { Credentials } from './credentials.js';
import { HaloService } from './halo/service.js';
import { createLog, type Logger } from './log.js';
import { type Address, formatAddress, isWildcard, parseAddress } from './rpc/address.js';
import { Channel } from './rpc/channel.js';
import { RpcServer } from './rpc/server.js';
import { createScratch } from './scratch.js';
import { Session } from './session.js';
import type { WorkerSettings } from './settings.js';
import { readStoreId } from './storage/store-id.js';
import { TaskRunner } from './task-runner.js';

const SHORTEST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 1000;

export class Worker {
  readonly server: RpcServer;
  /** Told whether the worker is a member that takes tasks. */
  onReadiness?: (ready: boolean) => void;

  private readonly log: Logger;
  private readonly thread: ComputeThread;
  private readonly scratch: string;
  private readonly tasks: TaskRunner;
  private session?: Session;
  private joined = false;
  private draining = false;
  private leaving = false;

  /** @param thread - may be started before this module loads, to warm up meanwhile */
  constructor(
    private readonly settings: WorkerSettings,
    private readonly security: Credentials,
    thread?: ComputeThread,
  ) {
    this.log = createLog(settings.logLevel, { worker: settings.id });
    this.thread = thread ?? new ComputeThread(settings, (text) => this.log.info(text));
    this.server = new RpcServer(security);
    this.scratch = createScratch(settings.scratch);
    this.tasks = new TaskRunner(this.thread, settings, {
      halo: new HaloService(this.server),
      security,
      folders: { store: settings.store, scratch: this.scratch },
      log: this.log,
    });
  }

  /** Serves until it has drained. Throws what no retry would mend, such as a wrong token. */
  async run(): Promise<void> {
    try {
      const address = await this.server.listen(parseAddress(this.settings.listen, 0));
      const { name, detail, threads, memoryBytes = Infinity, warnings } = await this.thread.ready;
      for (const warning of warnings) this.log.warn(warning);

      await this.stayAttached({
        workerId: this.settings.id,
        address: this.advertised(address),
        device: detail ? `${name} (${detail})` : name,
        threads,
        memoryLimitBytes: Math.min(this.settings.memoryLimit, memoryBytes),
        warnings,
      });
    } finally {
      await this.tasks.close();
      await this.server.close();
      await rm(this.scratch, { recursive: true, force: true });
    }
  }

  /** Takes no new task, and leaves when the current one ends or the time for that runs out. */
  drain(): void {
    this.log.info('draining');
    this.draining = true;
    this.onReadiness?.(false);
    this.beat();
    if (this.tasks.busy) setTimeout(() => this.leave(), 1000 * this.settings.drainTimeout).unref();
    else this.leave();
  }

  private async stayAttached(hello: Omit<Hello, 'storeId'>): Promise<void> {
    const { coordinator, store } = this.settings;
    let retryMs = SHORTEST_RETRY_MS;
    let lastComplaint = '';

    while (!this.draining) {
      const storeId = (store && readStoreId(store)) ?? '';
      const reason = await this.attach(parseAddress(coordinator), { ...hello, storeId });
      this.onReadiness?.(false);
      await this.tasks.release();
      if (this.leaving) break;
      if (reason.code === 'denied' || reason.code === 'bad-input') throw reason;

      if (this.joined || reason.message !== lastComplaint) this.log.warn(reason.message);
      lastComplaint = reason.message;
      retryMs = this.joined ? SHORTEST_RETRY_MS : Math.min(2 * retryMs, LONGEST_RETRY_MS);
      await sleep(retryMs);
    }
  }

  /** @returns why the session ended */
  private attach(address: Address, hello: Hello): Promise<HalographError> {
    const channel = new Channel('the coordinator', address, this.security);
    const session: Session = new Session(channel, hello, {
      onBeat: () => this.beat(),
      onInstruction: (instruction) => void this.obey(instruction, session),
      onWelcome: () => {
        this.joined = true;
        this.onReadiness?.(!this.draining);
        this.log.info({ address: hello.address, device: hello.device }, 'joined');
      },
    });

    this.joined = false;
    this.session = session;
    return session.ended;
  }

  private async obey({ assignment, release }: Instruction, session: Session): Promise<void> {
    if (assignment?.task) {
      this.tasks.start(assignment.task, assignment, session);
    } else if (release) {
      await this.tasks.release();
      session.tell({ released: release });
      if (this.draining) this.leave();
    }
  }

  private beat(): void {
    this.tasks.sampleMemory();
    const heartbeat = { residentBytes: process.memoryUsage.rss(), draining: this.draining };
    this.session?.tell({ heartbeat });
  }

  private leave(): void {
    this.leaving = true;
    this.session?.end(new HalographError('cancelled', 'The worker is leaving.'));
  }

  private advertised(bound: Address): string {
    const { advertise = isWildcard(bound) ? hostname() : formatAddress(bound) } = this.settings;
    const address = parseAddress(advertise, bound.port);
    if (isWildcard(address)) {
      throw badInput(`Peers cannot dial ${advertise}. Give this machine's name in --advertise.`);
    }
    return formatAddress(address);
  }
}

import { type ChildProcess, fork } from 'node:child_process';
import { fromFailure } from '../../gpu-worker/failure.js';
import { HalographError } from '../../graph/errors.js';
import type { ChildMessage, CoordinatorStart, WorkerStart } from './messages.js';

/** A process that dies this often without ever starting up will not do better next time. */
const MOST_FAILED_STARTS = 3;

/** Starts an embedded cluster's processes, all at once, and replaces any that die or freeze. */
export class Supervisor {
  /** The coordinator's address, which stays the same if it is restarted. */
  readonly address: Promise<string>;
  /** Resolves when every process has started up. */
  readonly ready: Promise<void>;

  private readonly children = new Map<string, ChildProcess>();
  private readonly starting = new Set<ChildProcess>();
  private knownAddress?: string;
  private onAddress: (address: string) => void = () => {};
  private onReady: () => void = () => {};
  private workersStarted = 0;

  /** @param life - aborted, by this or by its owner, when the cluster is gone */
  constructor(
    private readonly coordinator: CoordinatorStart,
    private readonly worker: WorkerStart,
    private readonly workers: number,
    private readonly life: AbortController,
  ) {
    const untilGone = <Value>(keep: (resolve: (value: Value) => void) => void): Promise<Value> => {
      const promise = new Promise<Value>((resolve, reject) => {
        keep(resolve);
        life.signal.addEventListener('abort', () => reject(life.signal.reason));
      });
      promise.catch(() => {});
      return promise;
    };
    this.address = untilGone((resolve) => {
      this.onAddress = resolve;
    });
    this.ready = untilGone((resolve) => {
      this.onReady = resolve;
    });

    this.startCoordinator(0);
    for (let seat = 0; seat < workers; seat++) this.startWorker(seat, 0);
  }

  /** Kills every process and waits for it. Call it once `life` has been aborted. */
  async stop(): Promise<void> {
    const exits = [...this.children.values()].map((child) => {
      child.ref();
      child.kill('SIGKILL');
      return new Promise((resolve) => child.once('exit', resolve));
    });
    await Promise.all(exits);
  }

  private startCoordinator(failedStarts: number): void {
    const { settings } = this.coordinator;
    const listen = this.knownAddress ?? settings.listen;
    const start = { ...this.coordinator, settings: { ...settings, listen } };

    const restart = (failures: number): void => this.startCoordinator(failures);
    this.spawn('coordinator', 'coordinator-main.js', start, failedStarts, restart);
  }

  /** A replacement takes the seat, and so the GPU, of the worker that it replaces. */
  private startWorker(seat: number, failedStarts: number): void {
    const id = `local-${this.workersStarted++}`;
    const settings = { ...this.worker.settings, id, gpu: seat, localWorkers: this.workers };
    const start = { ...this.worker, settings };

    const restart = (failures: number): void => this.startWorker(seat, failures);
    const child = this.spawn(id, 'worker-main.js', start, failedStarts, restart);
    this.address.then((address) => child.send(address, () => {})).catch(() => {});
  }

  private spawn(
    name: string,
    script: string,
    start: object,
    failedStarts: number,
    restart: (failedStarts: number) => void,
  ): ChildProcess {
    const child = fork(new URL(script, import.meta.url), {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    child.on('error', (error) => this.fail(`The ${name} process failed: ${error.message}.`));
    if (child.pid === undefined) return child;

    this.children.set(name, child);
    this.starting.add(child);
    child.send(start, () => {});
    child.on('message', (message: ChildMessage) => this.receive(child, message));
    child.once('exit', (code, signal) => {
      this.children.delete(name);
      const failures = this.starting.delete(child) ? failedStarts + 1 : 0;
      if (this.life.signal.aborted) return;

      if (failures < MOST_FAILED_STARTS) restart(failures);
      else
        this.fail(`The ${name} process keeps ending as it starts (${signal ?? `exit ${code}`}).`);
    });
    return child;
  }

  private receive(child: ChildProcess, message: ChildMessage): void {
    if ('failure' in message) {
      this.life.abort(fromFailure(message.failure));
    } else if ('lostWorker' in message) {
      // If it is frozen rather than dead, this is what gets it replaced.
      this.children.get(message.lostWorker)?.kill('SIGKILL');
    } else {
      this.knownAddress ??= message.address;
      if (message.address) this.onAddress(message.address);
      this.starting.delete(child);
      if (this.starting.size === 0) this.onReady();

      // A program that forgets to close its cluster still ends, and its children follow it.
      if (this.life.signal.aborted) return;
      child.unref();
      child.channel?.unref();
    }
  }

  private fail(message: string): void {
    const remedy = 'Check that this machine has memory to spare, or use fewer --workers.';
    this.life.abort(new HalographError('failed', `${message} ${remedy}`));
  }
}

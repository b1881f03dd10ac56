import { badInput } from '../graph/errors.js';
import type { Draft } from '../proto/codec.js';
import type { Assignment, TaskId, WorkerEvent, WorkersRpc } from '../proto/generated/v1.js';
import { CheckpointSender } from './checkpoint-sender.js';
import type { ComputeThread } from './compute/compute-thread.js';
import type { LocalTask, TaskEvent } from './compute/messages.js';
import { toFailure } from './failure.js';
import { Exchange } from './halo/exchange.js';
import type { HaloService } from './halo/service.js';
import type { Logger } from './log.js';
import { PeakMemory } from './resources.js';
import type { Stub } from './rpc/channel.js';
import type { Security } from './rpc/security.js';
import { Stopwatch } from './stopwatch.js';
import { type Folders, TaskFiles } from './task-files.js';

/** What a task borrows from its worker. */
export interface TaskHost {
  readonly thread: ComputeThread;
  readonly halo: HaloService;
  readonly coordinator: Stub<WorkersRpc>;
  readonly security: Security;
  readonly folders: Folders;
  readonly linkTimeoutSeconds: number;
  readonly log: Logger;
  tell(event: Draft<WorkerEvent>): void;
}

/**
 * One worker's share of one attempt, seen from the main thread. It reports one outcome and then
 * keeps its halo streams until it is released: closing them sooner would strand a slower peer, or
 * make a peer's "connection lost" hide the real cause of a failure.
 */
export class Task {
  readonly memory = new PeakMemory();

  private readonly stopped = new AbortController();
  private readonly finished: Promise<void>;
  private exchange?: Exchange;
  private files?: TaskFiles;
  private reported = false;

  constructor(
    readonly id: TaskId,
    private readonly assignment: Assignment,
    private readonly host: TaskHost,
  ) {
    this.finished = this.run().catch((error) => this.fail(error));
  }

  async release(): Promise<void> {
    this.reported = true;
    this.host.halo.serve(undefined);
    this.exchange?.close();
    await this.interrupt();
    await this.finished;
    await this.files?.discard();
  }

  private async run(): Promise<void> {
    const { assignment, host } = this;
    const watch = new Stopwatch();
    const exchange = this.openExchange();
    const files = new TaskFiles(assignment, host.coordinator, host.folders, this.stopped.signal);
    this.files = files;

    watch.begin('fetch');
    const task = await this.localise(files, exchange);
    this.stopped.signal.throwIfAborted();

    watch.begin();
    const checkpoints = new CheckpointSender(
      (path) => files.send('checkpoint', path),
      (error) => this.fail(error),
    );
    const usage = await host.thread.run(task, (event) => this.relay(event, exchange, checkpoints));

    watch.begin('deliver');
    await files.deliver();

    const seconds = { ...usage.seconds, ...watch.seconds };
    const peakMemoryBytes = this.memory.sample();
    host.log.info({ seconds }, 'task done');
    this.report({ done: { task: this.id, usage: { ...usage, seconds, peakMemoryBytes } } });
  }

  private openExchange(): Exchange {
    const { security, linkTimeoutSeconds, halo } = this.host;
    this.exchange = new Exchange({
      task: this.id,
      peers: this.assignment.peers,
      security,
      linkTimeoutSeconds,
      exchangeTimeoutSeconds: this.assignment.exchangeTimeoutSeconds,
      onFailure: (error, peer) => this.fail(error, peer.workerId),
    });
    halo.serve(this.exchange);
    return this.exchange;
  }

  private async localise(files: TaskFiles, exchange: Exchange): Promise<LocalTask> {
    const { spec, peers, checkpointSeconds } = this.assignment;
    if (!spec) throw badInput('The assignment describes no job.');

    // The engine works on node numbers. The user's ids are there for whatever publishes results.
    const roles = Object.keys(this.assignment.inputs).filter((role) => role !== 'node-ids');
    const inputs: Record<string, string> = {};
    for (const role of roles) inputs[role] = await files.fetch(role);

    return {
      method: spec.method,
      options: JSON.parse(spec.optionsJson),
      seed: spec.seed,
      rank: this.id.rank,
      size: peers.length,
      features: spec.dataset?.features ?? undefined,
      inputs,
      outputs: files.outputs,
      checkpointSeconds,
      checkpointFolder: files.scratch,
      completedStep: exchange.completedStep,
    };
  }

  private relay(event: TaskEvent, exchange: Exchange, checkpoints: CheckpointSender): void {
    try {
      if (event.kind === 'exchange') {
        exchange.post(event.post);
      } else if (event.kind === 'checkpoint') {
        checkpoints.add(event.path);
      } else {
        const usage = { ...event.usage, peakMemoryBytes: this.memory.sample() };
        this.host.tell({ progress: { task: this.id, progress: event.progress, usage } });
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown, unreachableWorkerId?: string): void {
    if (this.reported) return;

    this.host.log.warn({ err: error }, 'task failed');
    this.report({ failed: { task: this.id, failure: toFailure(error), unreachableWorkerId } });
    void this.interrupt();
  }

  private report(outcome: Draft<WorkerEvent>): void {
    if (!this.reported) this.host.tell(outcome);
    this.reported = true;
  }

  private async interrupt(): Promise<void> {
    this.stopped.abort();
    if (!this.host.thread.reusable) await this.host.thread.stop();
  }
}

import { badInput } from '../graph/errors.js';
import type { Draft } from '../proto/codec.js';
import type {
  Assignment,
  TaskId,
  TaskUsage,
  WorkerEvent,
  WorkersRpc,
} from '../proto/generated/v1.js';
import { CheckpointSender } from './checkpoint-sender.js';
import type { ComputeThread } from './compute/compute-thread.js';
import type { ComputeUsage, LocalTask, SnapshotEvent, TaskEvent } from './compute/messages.js';
import type { Credentials } from './credentials.js';
import { toFailure } from './failure.js';
import { Exchange } from './halo/exchange.js';
import { findPeers } from './halo/find-peers.js';
import type { HaloService } from './halo/service.js';
import type { Logger } from './log.js';
import { Publisher } from './publisher.js';
import { PeakMemory } from './resources.js';
import type { Stub } from './rpc/channel.js';
import { Stopwatch } from './stopwatch.js';
import type { PartPaths } from './storage/part-file.js';
import { type Folders, TaskFiles } from './task-files.js';

/** What a task borrows from its worker. */
export interface TaskHost {
  readonly thread: ComputeThread;
  readonly halo: HaloService;
  readonly coordinator: Stub<WorkersRpc>;
  readonly security: Credentials;
  readonly folders: Folders;
  readonly linkTimeoutSeconds: number;
  readonly log: Logger;
  tell(event: Draft<WorkerEvent>): void;
}

/** What a finished task leaves for the publication that follows it. */
export interface Computed {
  readonly outputs: PartPaths;
  readonly nodeIds: string;
  readonly usage: TaskUsage;
}

/**
 * One worker's share of one attempt, seen from the main thread. It reports one outcome and then
 * keeps its halo streams until it is released: closing them sooner would strand a slower peer, or
 * make a peer's "connection lost" hide the real cause of a failure.
 */
export class Task {
  readonly memory = new PeakMemory();
  /** Set once the task is done, if its job is published. */
  computed?: Computed;

  private readonly stopped = new AbortController();
  private readonly finished: Promise<void>;
  private exchange?: Exchange;
  private files?: TaskFiles;
  private publishing?: { readonly publisher: Publisher; readonly nodeIds: string };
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
    const others = assignment.peers.filter((_peer, rank) => rank !== this.id.rank);
    const addresses = others.map(({ address }) => address);
    await findPeers(addresses, host.linkTimeoutSeconds, this.stopped.signal);
    this.stopped.signal.throwIfAborted();

    const exchange = this.openExchange();
    const files = new TaskFiles(assignment, host.coordinator, host.folders, this.stopped.signal);
    this.files = files;

    watch.begin('fetch');
    await this.prepareToPublish(files);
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
    const total = this.completed({ ...usage, seconds });
    const nodeIds = this.publishing?.nodeIds;
    if (nodeIds) this.computed = { outputs: files.outputs, nodeIds, usage: total };
    host.log.info({ seconds }, 'task done');
    this.report({ done: { task: this.id, usage: total } });
  }

  private async prepareToPublish(files: TaskFiles): Promise<void> {
    const { kafka } = this.assignment;
    if (!kafka) return;

    const publisher = new Publisher(this.id, kafka, this.host.security.kafka, this.stopped.signal);
    // A later attempt has work to save, and Kafka may be back by the time that it is needed.
    if (this.id.attempt === 1) await publisher.check();
    this.publishing = { publisher, nodeIds: await files.fetch('node-ids') };
  }

  private async publishSnapshot({ epoch, paths, gate }: SnapshotEvent): Promise<void> {
    if (this.publishing) {
      const { publisher, nodeIds } = this.publishing;
      this.host.tell({ snapshot: await publisher.sendSnapshot(epoch, paths, nodeIds) });
    }
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  }

  private completed(usage: ComputeUsage): TaskUsage {
    const publishedRecords = this.publishing?.publisher.records ?? 0;
    return { ...usage, peakMemoryBytes: this.memory.sample(), publishedRecords };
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
      snapshotEpochs: this.assignment.kafka?.everyEpochs ?? 0,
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
      } else if (event.kind === 'snapshot') {
        this.publishSnapshot(event).catch((error) => this.fail(error));
      } else {
        const usage = this.completed(event.usage);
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

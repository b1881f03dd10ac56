import { Heartbeat } from '../../gpu-worker/heartbeat.js';
import { HalographError } from '../../graph/errors.js';
import { codecOf, type Draft } from '../../proto/codec.js';
import type * as v1 from '../../proto/generated/v1.js';
import type { Job } from '../jobs/job.js';

/** A task stops within a kernel's time at most. One that takes this many timeouts never will. */
const TIMEOUTS_TO_RELEASE = 6;

const NO_USAGE = codecOf('TaskUsage').complete({});

export interface TaskListener {
  readonly job: Job;
  onProgress(progress: v1.Progress, usage: v1.TaskUsage): void;
  onDone(usage: v1.TaskUsage): void;
  onFailed(failed: v1.TaskFailed): void;
  onSnapshot?(snapshot: v1.SnapshotPublished): void;
  onLost(error: HalographError): void;
}

export interface ActiveTask {
  readonly assignment: v1.Assignment;
  readonly listener: TaskListener;
}

/** The stream to a worker, and who to tell when the worker's state changes. */
export interface MemberLink {
  send(instruction: Draft<v1.Instruction>): void;
  onChange(): void;
  onDropped(error: HalographError): void;
}

/** The coordinator's view of one attached worker: free, reserved, running, or being released. */
export class Member {
  readonly id: string;
  draining = false;
  residentBytes = 0;
  /** The job that holds it, from reservation until it confirms its release. */
  jobId?: string;

  private task?: ActiveTask;
  private loss?: HalographError;
  private releaseDeadline?: NodeJS.Timeout;
  private readonly heartbeat: Heartbeat;

  constructor(
    readonly hello: v1.Hello,
    private readonly link: MemberLink,
    private readonly timeoutSeconds: number,
  ) {
    this.id = hello.workerId;
    this.heartbeat = new Heartbeat(timeoutSeconds, {
      onBeat: () => link.send({ heartbeat: {} }),
      onSilence: () => this.drop(`it was silent for ${timeoutSeconds} s`),
    });
    link.send({ welcome: { timeoutSeconds } });
  }

  get free(): boolean {
    return this.jobId === undefined;
  }

  /** The running task, if it is this one. This is the fence against earlier attempts. */
  taskFor(id: v1.TaskId | null | undefined): ActiveTask | undefined {
    const own = this.task?.assignment.task;
    const same =
      own && id?.jobId === own.jobId && id.attempt === own.attempt && id.rank === own.rank;
    return same ? this.task : undefined;
  }

  reserve(jobId: string): void {
    this.jobId = jobId;
  }

  assign(assignment: v1.Assignment, listener: TaskListener): void {
    if (this.loss) throw this.loss;
    this.task = { assignment, listener };
    this.link.send({ assignment });
  }

  release(): void {
    const { task } = this;
    this.task = undefined;
    if (this.loss) return;
    if (!task) {
      this.jobId = undefined;
      return;
    }

    this.link.send({ release: task.assignment.task });
    const seconds = TIMEOUTS_TO_RELEASE * this.timeoutSeconds;
    const giveUp = (): void => this.drop(`its task had not stopped after ${seconds} s`);
    this.releaseDeadline = setTimeout(giveUp, Math.min(1000 * seconds, 2 ** 31 - 1));
  }

  receive({ heartbeat, progress, done, failed, released, snapshot }: v1.WorkerEvent): void {
    if (this.loss) return;
    this.heartbeat.heard();

    if (heartbeat) {
      this.residentBytes = heartbeat.residentBytes;
      this.draining = heartbeat.draining;
    } else if (progress?.progress) {
      const { listener } = this.taskFor(progress.task) ?? {};
      listener?.onProgress(progress.progress, progress.usage ?? NO_USAGE);
    } else if (done) {
      this.taskFor(done.task)?.listener.onDone(done.usage ?? NO_USAGE);
    } else if (failed) {
      this.taskFor(failed.task)?.listener.onFailed(failed);
    } else if (snapshot) {
      this.taskFor(snapshot.task)?.listener.onSnapshot?.(snapshot);
    } else if (released && this.releaseDeadline) {
      clearTimeout(this.releaseDeadline);
      this.releaseDeadline = undefined;
      this.jobId = undefined;
      this.link.onChange();
    }
  }

  drop(reason: string): void {
    if (this.loss) return;
    const { task } = this;
    const message = `Worker ${this.id} at ${this.hello.address} was lost: ${reason}.`;
    this.loss = new HalographError('unavailable', message);
    this.task = undefined;

    this.heartbeat.stop();
    clearTimeout(this.releaseDeadline);
    this.link.onDropped(this.loss);
    task?.listener.onLost(this.loss);
  }
}

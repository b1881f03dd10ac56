import { join } from 'node:path';
import type { Assignment, TaskId } from '../proto/generated/v1.js';
import { ComputeThread } from './compute/compute-thread.js';
import type { ThreadSetup } from './compute/messages.js';
import { PublishTask } from './publish-task.js';
import type { Session } from './session.js';
import { Task, type TaskHost } from './task.js';

/** Past this size, an idle worker gives its pooled buffers back by starting a new thread. */
const LARGEST_IDLE_BYTES = 400 << 20;
const IDLE_MS = 2000;

type Surroundings = Pick<TaskHost, 'halo' | 'security' | 'folders' | 'log'>;

/** Runs a worker's tasks one after another, with a warm compute thread ready for each. */
export class TaskRunner {
  private task?: Task;
  private publishing?: PublishTask;
  private started = 0;
  private releasing = Promise.resolve();
  private idleTimer?: NodeJS.Timeout;

  constructor(
    private thread: ComputeThread,
    private device: ThreadSetup,
    private readonly surroundings: Surroundings,
  ) {
    // The coordinator is told of the first thread's device, so later threads may not choose again.
    thread.ready
      .then(({ name }) => {
        this.device = { ...device, device: name };
      })
      .catch(() => {});
  }

  get busy(): boolean {
    return this.task !== undefined || this.publishing !== undefined;
  }

  start(id: TaskId, assignment: Assignment, session: Session): void {
    // Only a publication may follow a task that has not been released.
    const computed = this.task?.computed;
    if (this.publishing || (this.task && !(computed && assignment.publishes))) return;

    clearTimeout(this.idleTimer);
    const { folders, log } = this.surroundings;
    const taskLog = log.child({ job: id.jobId, attempt: id.attempt, rank: id.rank });
    taskLog.info({ method: assignment.spec?.method }, 'task started');

    const host: TaskHost = {
      ...this.surroundings,
      thread: this.thread,
      coordinator: session.coordinator,
      folders: { ...folders, scratch: join(folders.scratch, `task-${++this.started}`) },
      linkTimeoutSeconds: session.timeoutSeconds,
      log: taskLog,
      tell: (event) => session.tell(event),
    };
    if (assignment.publishes) this.publishing = new PublishTask(id, assignment, host, computed);
    else this.task = new Task(id, assignment, host);
  }

  sampleMemory(): void {
    this.task?.memory.sample();
  }

  /** Ends the task, if there is one, and resolves when the next could start. */
  release(): Promise<void> {
    this.releasing = this.releasing.then(async () => {
      if (!this.busy) return;
      for (const task of [this.publishing, this.task]) {
        await task?.release().catch((err) => this.surroundings.log.warn({ err }, 'clean-up'));
      }
      this.publishing = undefined;
      this.task = undefined;

      if (!this.thread.reusable) this.replaceThread();
      else this.idleTimer = setTimeout(() => this.shrink(), IDLE_MS).unref();
    });
    return this.releasing;
  }

  async close(): Promise<void> {
    await this.release();
    clearTimeout(this.idleTimer);
    await this.thread.stop();
  }

  private shrink(): void {
    // TensorFlow's memory belongs to the process, so a new thread would give none of it back.
    if (this.device.device !== 'cpu') return;
    if (process.memoryUsage.rss() > LARGEST_IDLE_BYTES) this.replaceThread();
  }

  private replaceThread(): void {
    void this.thread.stop();
    this.thread = new ComputeThread(this.device);
  }
}

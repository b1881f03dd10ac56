import { Worker } from 'node:worker_threads';
import { HalographError } from '../../graph/errors.js';
import type { DeviceInfo } from '../devices/device.js';
import { claimTensorFlow } from '../devices/tensorflow/claim.js';
import { explain, fromFailure } from '../failure.js';
import type {
  ComputeUsage,
  LocalTask,
  TaskEvent,
  ThreadMessage,
  ThreadSetup,
  ThreadStart,
} from './messages.js';

/** The main thread's handle on a compute thread, which starts warming up at once. */
export class ComputeThread {
  readonly ready: Promise<DeviceInfo>;
  /** False during a task and after one that did not finish, which may have left anything behind. */
  reusable = true;

  private readonly thread: Worker;
  private readonly stopFlag = new Int32Array(new SharedArrayBuffer(4));
  private onMessage: (message: Exclude<ThreadMessage, { kind: 'notice' | 'failed' }>) => void =
    () => {};
  private onError: (error: HalographError) => void = () => {};
  private death?: HalographError;

  /** @param onNotice - told why the device is slow to open */
  constructor(request: ThreadSetup, onNotice?: (text: string) => void) {
    const { device, threads, gpu, localWorkers, methodFiles } = request;
    const workerData: ThreadStart = {
      device,
      threads,
      gpu,
      localWorkers,
      methodFiles,
      stopFlag: this.stopFlag,
    };
    claimTensorFlow(workerData);

    this.thread = new Worker(new URL('./thread-main.js', import.meta.url), { workerData });
    this.thread.on('message', (message: ThreadMessage) => {
      if (message.kind === 'notice') return onNotice?.(message.text);
      if (message.kind !== 'failed') return this.onMessage(message);
      this.onError(Object.assign(fromFailure(message.failure), { stack: message.stack }));
    });
    this.thread.on('error', (error) => this.die(explain(error)));
    this.thread.on('exit', () => this.die(new HalographError('failed', 'Computation stopped.')));

    this.ready = new Promise((resolve, reject) => {
      this.onError = reject;
      this.onMessage = (message) => message.kind === 'ready' && resolve(message.device);
    });
    // Whoever next needs the thread hears why it did not start.
    this.ready.catch(() => {});
  }

  async run(task: LocalTask, onEvent: (event: TaskEvent) => void): Promise<ComputeUsage> {
    this.reusable = false;
    await this.ready;
    if (this.death) throw this.death;

    const usage = await new Promise<ComputeUsage>((resolve, reject) => {
      this.onError = reject;
      this.onMessage = (message) => {
        if (message.kind === 'done') resolve(message.usage);
        else if (message.kind !== 'ready') onEvent(message);
      };
      this.thread.postMessage(task);
    });

    this.onMessage = () => {};
    this.reusable = !this.death;
    return usage;
  }

  /** Interrupts JavaScript, a wait or a native kernel. */
  async stop(): Promise<void> {
    this.die(new HalographError('cancelled', 'The task was stopped.'));
    Atomics.store(this.stopFlag, 0, 1);
    await this.thread.terminate();
  }

  private die(error: HalographError): void {
    this.death ??= error;
    this.reusable = false;
    this.onMessage = () => {};
    this.onError(this.death);
  }
}

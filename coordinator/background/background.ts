import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { fromFailure } from '../../gpu-worker/failure.js';
import type { Answer, Chores } from './thread-main.js';

/** A thread that has held a graph keeps the memory until it ends, so a large one is not reused. */
const LARGEST_IDLE_BYTES = 200 << 20;

/** Runs each chore on a thread of its own, and keeps one warm thread in hand. */
export class Background {
  private spare?: Worker = startThread();
  private closed = false;

  /** When `signal` aborts, the thread has stopped before this rejects. */
  async run<Name extends keyof Chores>(
    name: Name,
    request: Parameters<Chores[Name]>[0],
    signal: AbortSignal,
  ): Promise<Awaited<ReturnType<Chores[Name]>>> {
    signal.throwIfAborted();
    const thread = this.spare ?? startThread();
    this.spare = undefined;

    let answer: Answer;
    try {
      thread.postMessage({ name, request });
      [answer] = await once(thread, 'message', { signal });
    } catch (error) {
      await thread.terminate();
      throw error;
    }

    this.recycle(thread);
    if ('failure' in answer) throw fromFailure(answer.failure);
    return answer.result as Awaited<ReturnType<Chores[Name]>>;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.spare?.terminate();
  }

  private recycle(thread: Worker): void {
    const wanted = !this.spare && !this.closed;
    if (wanted && process.memoryUsage.rss() <= LARGEST_IDLE_BYTES) {
      this.spare = thread;
      return;
    }

    void thread.terminate();
    if (wanted) this.spare = startThread();
  }
}

function startThread(): Worker {
  return new Worker(new URL('./thread-main.js', import.meta.url));
}

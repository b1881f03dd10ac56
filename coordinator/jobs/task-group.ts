import { fromFailure } from '../../gpu-worker/failure.js';
import { HalographError } from '../../graph/errors.js';
import type { Assignment, Progress, TaskFailed, TaskUsage } from '../../proto/generated/v1.js';
import type { Member, TaskListener } from '../workers/member.js';
import type { Job } from './job.js';

/** A worker that the coordinator still hears from, but one of its peers cannot reach. */
export class BrokenLink extends HalographError {
  constructor(
    readonly workerId: string,
    message: string,
  ) {
    super('unavailable', message);
  }
}

export interface TaskHooks extends Pick<TaskListener, 'onSnapshot'> {
  /** The job's progress, given one worker's. Without it, the first worker speaks for all. */
  overall?(progress: Progress, rank: number): Progress;
}

/** Hands out one assignment a worker, and settles when all are done or the first one fails. */
export function runTasks(
  job: Job,
  workers: readonly Member[],
  assignments: readonly Assignment[],
  signal: AbortSignal,
  { overall, onSnapshot }: TaskHooks = {},
): Promise<TaskUsage[]> {
  signal.throwIfAborted();

  return new Promise((resolve, reject) => {
    const finished = new Map<number, TaskUsage>();
    signal.addEventListener('abort', () => reject(signal.reason), { once: true });

    const listenerFor = (rank: number): TaskListener => ({
      job,
      onSnapshot,
      onProgress(progress, usage) {
        job.recordUsage(rank, workers[rank].id, usage);
        if (overall) {
          job.showProgress(overall(progress, rank));
        } else if (rank === 0) {
          job.activity.record(progress);
          job.showProgress(progress);
        }
      },
      onDone(usage) {
        job.recordUsage(rank, workers[rank].id, usage);
        finished.set(rank, usage);
        if (finished.size === workers.length) resolve(job.usage as TaskUsage[]);
      },
      onFailed: (failed) => reject(errorOf(failed, workers[rank])),
      onLost(error) {
        if (!finished.has(rank)) reject(error);
      },
    });

    for (const [rank, worker] of workers.entries()) {
      worker.assign(assignments[rank], listenerFor(rank));
    }
  });
}

function errorOf({ failure, unreachableWorkerId }: TaskFailed, reporter: Member): HalographError {
  const error = fromFailure(failure);
  if (error.code === 'bad-input') return error;

  const message = `Worker ${reporter.id}: ${error.message}`;
  if (error.code === 'unavailable' && unreachableWorkerId) {
    return new BrokenLink(unreachableWorkerId, message);
  }
  return new HalographError(error.code, message);
}

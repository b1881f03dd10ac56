/** Starts queued jobs as workers allow, and decides what follows each attempt. */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { explain, toFailure } from '../../gpu-worker/failure.js';
import { HalographError } from '../../graph/errors.js';
import type { JobStatus } from '../../proto/generated/v1.js';
import { ACTIVITY_FILE } from '../monitoring/activity.js';
import { announceFailure } from '../publishing/publication.js';
import { hasResults, sparingResults } from '../publishing/state.js';
import { removeTree } from '../store/store.js';
import type { Member } from '../workers/member.js';
import type { Roster } from '../workers/roster.js';
import { advance } from './advance.js';
import type { AttemptContext } from './attempt.js';
import type { Job } from './job.js';
import { JOB_FILE } from './job-record.js';
import type { JobTable } from './job-table.js';
import { Placer } from './placement.js';
import { demandOf } from './suitable-workers.js';
import { BrokenLink } from './task-group.js';

/** Only the end of a wait for a replacement needs the clock. Everything else is an event. */
const RECHECK_MS = 250;
/** Workers redial within a second, and a job that takes them all should find them all. */
const SETTLE_AFTER_RESTART_MS = 2000;
const INTERRUPTIONS_KEPT = 20;

const SHUTDOWN = new HalographError('unavailable', 'The coordinator was shut down.');
const CRASH = new HalographError('unavailable', 'The coordinator was restarted.');

interface Running {
  readonly stop: AbortController;
  readonly finished: Promise<void>;
}

export class Scheduler {
  draining = false;

  /** The jobs that are running or being cancelled. Each has one change of state under way. */
  private readonly running = new Map<Job, Running>();
  private readonly placer: Placer;
  private timer?: NodeJS.Timeout;
  private settledAt = 0;

  constructor(
    private readonly jobs: JobTable,
    private readonly roster: Roster,
    private readonly context: AttemptContext,
  ) {
    this.placer = new Placer(context.settings.replacementWait, ({ spec }) =>
      demandOf(spec, context.store),
    );
  }

  /** Takes up whatever an earlier coordinator left unfinished. */
  async start(): Promise<void> {
    for (const job of this.jobs.all) {
      if (job.status.state === 'RUNNING') await this.recover(job, CRASH);
      else if (job.ended) await this.tidy(job, job.status.state);
    }
    if (this.jobs.queued.length > 0) this.settledAt = performance.now() + SETTLE_AFTER_RESTART_MS;

    this.jobs.on('added', () => this.schedule());
    this.roster.on('change', () => this.schedule());
    this.timer = setInterval(() => this.schedule(), RECHECK_MS).unref();
  }

  async cancel(job: Job): Promise<void> {
    const reason = new HalographError('cancelled', `Job ${job.id} was cancelled.`);
    while (!job.ended) {
      const running = this.running.get(job) ?? this.track(job, () => this.recover(job, reason));
      running.stop.abort(reason);
      await running.finished;
    }
  }

  /** Starts nothing new. Jobs that outlast the time allowed go back to the queue on disk. */
  async drain(seconds: number): Promise<void> {
    this.draining = true;
    clearInterval(this.timer);

    const running = [...this.running.values()];
    const deadline = setTimeout(() => {
      for (const { stop } of running) stop.abort(SHUTDOWN);
    }, 1000 * seconds);
    await Promise.all(running.map(({ finished }) => finished));
    clearTimeout(deadline);
  }

  private schedule(): void {
    if (this.draining) return;
    const settling = performance.now() < this.settledAt;
    const { members } = this.roster;

    let held = false;
    for (const job of this.jobs.queued) {
      if (this.running.has(job)) continue;
      if (held || (settling && !job.spec.workers && !job.status.workers)) {
        showWaiting(job, held ? 'earlier jobs' : 'workers to reconnect');
        continue;
      }

      const placement = this.placer.place(job, members);
      if ('workers' in placement) {
        this.track(job, (signal) => this.attempt(job, placement.workers, signal));
      } else {
        showWaiting(job, placement.waitingFor);
        held = placement.holdsQueue;
      }
    }
  }

  private track(job: Job, work: (signal: AbortSignal) => Promise<void>): Running {
    const stop = new AbortController();
    const finished = work(stop.signal).finally(() => {
      this.running.delete(job);
      setImmediate(() => this.schedule());
    });

    this.running.set(job, { stop, finished });
    return { stop, finished };
  }

  private async attempt(job: Job, workers: Member[], signal: AbortSignal): Promise<void> {
    try {
      await advance(job, workers, this.context, signal);
      this.context.log.info({ job: job.id }, 'job succeeded');
      await this.tidy(job, 'SUCCEEDED');
    } catch (error) {
      if (error instanceof BrokenLink) this.placer.strike(job, error.workerId);
      await this.recover(job, explain(signal.aborted ? signal.reason : error));
    }
  }

  /** Queues the job again or ends it. Never throws. */
  private async recover(job: Job, error: HalographError): Promise<void> {
    const outcome = this.outcomeOf(job, error);
    const change = sparingResults(job.status, outcome);
    const log = this.context.log.child({ job: job.id, attempt: job.status.attempt });
    log.warn({ state: change.state, reason: error.message }, 'job stopped');

    if (outcome.failure) await announceFailure(job, outcome.failure, this.context);

    // Tidying comes first because, on a full disk, it makes the room that the record needs.
    await this.tidy(job, change.state);
    await job.commit(change).catch((err) => {
      log.error({ err }, 'the state of the job could not be stored');
      job.update(change);
    });
  }

  private outcomeOf(
    job: Job,
    error: HalographError,
  ): Partial<JobStatus> & Pick<JobStatus, 'state'> {
    const ending = { failure: toFailure(error), progress: null, finishedAt: Date.now() };
    if (error.code === 'cancelled') return { ...ending, state: 'CANCELLED' };
    if (error.code !== 'unavailable') return { ...ending, state: 'FAILED' };

    const { maxAttempts } = this.context.settings;
    if (error !== SHUTDOWN && ++job.losses >= maxAttempts) {
      const message =
        `${error.message} The job has used all ${maxAttempts} of its attempts (--max-attempts). ` +
        "Check the network and the workers' logs: a worker that vanishes has often run out of memory.";
      return { ...ending, state: 'FAILED', failure: { code: 'unavailable', message } };
    }

    const interruptions = [...job.status.interruptions, error.message].slice(-INTERRUPTIONS_KEPT);
    return { state: 'QUEUED', interruptions, progress: null };
  }

  /** Removes all that a job in this state has no further use for. */
  private async tidy(job: Job, state: JobStatus['state']): Promise<void> {
    const isNeeded = (name: string): boolean =>
      name === JOB_FILE ||
      name === ACTIVITY_FILE ||
      (hasResults(job.status) && name === 'results') ||
      (state === 'QUEUED' && !hasResults(job.status) && /^checkpoint-\d+$/.test(name));

    try {
      for (const name of await readdir(job.folder)) {
        if (!isNeeded(name)) await removeTree(join(job.folder, name));
      }
    } catch (err) {
      this.context.log.warn({ job: job.id, err }, 'working files could not be removed');
    }
  }
}

function showWaiting(job: Job, what: string): void {
  const detail = `Waiting for ${what}`;
  if (job.status.progress?.detail !== detail) job.showProgress({ phase: 'waiting', detail });
}

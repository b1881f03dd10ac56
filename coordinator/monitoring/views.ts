/** What the dashboard's page is sent. It ships with the server, so these shapes may change. */
import type { JobStatus, WorkerDescription } from '../../proto/generated/v1.js';
import { hasEnded, type Job } from '../jobs/job.js';
import type { CoordinatorParts } from '../rpc/parts.js';
import type { ActivityRecord } from './activity.js';
import { stateOf } from './worker-metrics.js';

const MOST_LISTED = 100;

export interface WorkerView extends Omit<WorkerDescription, 'draining' | 'jobId'> {
  readonly state: ReturnType<typeof stateOf>;
}

export interface Overview {
  /** The coordinator's clock, in milliseconds since 1970. */
  readonly now: number;
  readonly workers: readonly WorkerView[];
  readonly running: number;
  readonly queued: number;
  /** Running jobs, then the head of the queue, then the latest to have ended. */
  readonly jobs: readonly JobStatus[];
  readonly unlisted: number;
}

export interface JobView extends ActivityRecord {
  readonly status: JobStatus;
  /** By result, a relative URL that needs no token. */
  readonly links: Readonly<Record<string, string>>;
}

export function overviewOf({ jobs, roster }: CoordinatorParts): Overview {
  const all = jobs.all.map(({ status }) => status);
  const running = all.filter(({ state }) => state === 'RUNNING');
  const queued = all.filter(({ state }) => state === 'QUEUED');
  const ended = all.filter(hasEnded).sort((a, b) => b.finishedAt - a.finishedAt);
  const listed = [running, queued, ended].flatMap((group) => group.slice(0, MOST_LISTED));

  const workers = roster.members.map((member): WorkerView => {
    const { id, residentBytes, hello } = member;
    const { device, threads, memoryLimitBytes } = hello;
    return { id, device, threads, memoryLimitBytes, residentBytes, state: stateOf(member) };
  });
  return {
    now: Date.now(),
    workers: workers.sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true })),
    running: running.length,
    queued: queued.length,
    jobs: listed,
    unlisted: all.length - listed.length,
  };
}

export async function viewOf(job: Job, linkTo: (result: string) => string): Promise<JobView> {
  const { status } = job;
  const links = Object.fromEntries(status.results.map(({ name }) => [name, linkTo(name)]));
  return { status, links, ...(await job.activity.read()) };
}

/** The protocol's view of a job, in the SDK's terms. */
import { type Report, roundTimes } from '../coordinator/results/report.js';
import { fromFailure } from '../gpu-worker/failure.js';
import { HalographError } from '../graph/errors.js';
import type * as v1 from '../proto/generated/v1.js';
import type { Job, JobStatus, Progress } from './job.js';

export function describeStatus(status: v1.JobStatus): JobStatus {
  const { id, name, method, attempt, progress, failure, finishedAt, publication } = status;
  return {
    id,
    name,
    method,
    state: status.state.toLowerCase() as JobStatus['state'],
    attempts: attempt,
    submittedAt: new Date(status.submittedAt),
    ...(finishedAt > 0 && { finishedAt: new Date(finishedAt) }),
    ...(progress && { progress: describeProgress(progress) }),
    ...(failure && { error: fromFailure(failure) }),
    ...(publication && { publication: describePublication(publication) }),
  };
}

export function describeProgress({ phase, done, total, metrics, detail }: v1.Progress): Progress {
  const hasMetrics = Object.keys(metrics).length > 0;
  return { phase, done, total, ...(hasMetrics && { metrics }), ...(detail && { detail }) };
}

function describePublication({
  target,
  complete,
  failure,
}: v1.Publication): NonNullable<JobStatus['publication']> {
  const topic = target?.topic ?? '';
  if (failure) return { topic, state: 'failed', error: fromFailure(failure) };
  return { topic, state: complete ? 'complete' : 'pending' };
}

/** The stored report is written before publishing begins. */
export function withPublication(report: Report, publication?: v1.Publication | null): Report {
  if (!publication) return report;

  const { target, complete, rows, seconds, failure } = publication;
  const topic = target?.topic ?? '';
  if (!complete) {
    const note = `The results were not published to ${topic} in full. ${failure?.message}`;
    return { ...report, notes: [...report.notes, note] };
  }
  const times = { ...report.seconds, ...roundTimes({ publish: seconds }) };
  return { ...report, seconds: times, published: { topic, rows } };
}

/** Fails a run whose results have been saved in `out`, but not published. */
export async function requirePublished(job: Job, out: string, remedy: string): Promise<void> {
  const { error } = (await job.status()).publication ?? {};
  if (!error) return;
  throw new HalographError(error.code, `${error.message} The files are in ${out}. ${remedy}`);
}

/** Jobs' states, as text and as JSON. */
import type { HalographError, JobStatus } from '../client-sdk/index.js';
import { columns } from './output.js';
import { lineOf } from './progress.js';

const plainError = (error?: HalographError): object | undefined =>
  error && { code: error.code, message: error.message };

/** JSON leaves out an error's message unless it is copied. */
export function plainStatus(status: JobStatus): object {
  const { error, publication } = status;
  return {
    ...status,
    error: plainError(error),
    publication: publication && { ...publication, error: plainError(publication.error) },
  };
}

const timeOf = (date: Date): string => date.toISOString().replace(/\.\d+/, '');

/** A name is any user's text, and must not pass for another line. */
const oneLine = (text: string): string => text.replaceAll('\n', '\\n');

function stateOf({ state, publication }: JobStatus): string {
  return state === 'succeeded' && publication?.error ? 'succeeded, unpublished' : state;
}

export function listing(jobs: readonly JobStatus[]): string[] {
  if (jobs.length === 0) return ['There are no jobs.'];

  const rows = jobs.map((job) => {
    const { id, method, submittedAt, name } = job;
    return [id, method, stateOf(job), timeOf(submittedAt), oneLine(name)];
  });
  return columns([['ID', 'METHOD', 'STATE', 'SUBMITTED', 'NAME'], ...rows]);
}

export function page(job: JobStatus): string[] {
  const { progress, publication, finishedAt } = job;
  const fields = {
    Job: job.id,
    Name: job.name,
    Method: job.method,
    State: stateOf(job),
    Progress: progress && lineOf(progress),
    Attempts: String(job.attempts),
    Submitted: timeOf(job.submittedAt),
    Finished: finishedAt && timeOf(finishedAt),
    Topic: publication && `${publication.topic} (${publication.state})`,
    Error: (job.error ?? publication?.error)?.message,
  };
  return columns(
    Object.entries(fields).flatMap(([name, text]) => (text ? [[name, oneLine(text)]] : [])),
  );
}

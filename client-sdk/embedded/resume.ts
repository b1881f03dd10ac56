/**
 * An interrupted local run leaves its store in the output folder, under a name made from all that
 * decides its result. Repeating the run finds that store, and so carries on from its checkpoint.
 */
import { createHash } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readJobRecord, writeJobRecord } from '../../coordinator/jobs/job-record.js';
import { hasCheckpoint } from '../../coordinator/store/checkpoints.js';
import { inputFiles } from '../input-files.js';
import type { Request } from '../request.js';
import { randomName, type WorkPlace } from '../results/work-folder.js';

/** A job that took this long is kept even when only the saving of its results was interrupted. */
const LONG_JOB_MS = 30_000;

export const storeFolderOf = ({ path }: WorkPlace): string => join(path, 'store');

const jobsFolderOf = (place: WorkPlace): string => join(storeFolderOf(place), 'jobs');

/** 12 hexadecimal digits. The worker count is left out, so that a run can resume with another. */
export function fingerprintOf({ method, options, seed, input, model = {} }: Request): string {
  const files = inputFiles(input);
  const isStream = Object.values(input).includes('-') || files.some(({ stats }) => !stats.isFile());
  if (isStream) return randomName();

  const versions = files.map(({ path, stats }) => [path, stats.size, stats.mtimeMs]);
  const settings = Object.entries(input).filter(([, value]) => value !== undefined);
  const hash = createHash('sha256');
  hash.update(JSON.stringify([method.name, options, seed, settings.sort(), versions]));
  for (const bytes of Object.values(model)) hash.update(bytes);
  return hash.digest('hex').slice(0, 12);
}

export function isWorthResuming(place: WorkPlace, jobId: string): boolean {
  const folder = join(jobsFolderOf(place), jobId);
  try {
    const { state, submittedAt, finishedAt } = readJobRecord(folder).status;
    if (state === 'SUCCEEDED') return finishedAt - submittedAt > LONG_JOB_MS;
    return (state === 'QUEUED' || state === 'RUNNING') && hasCheckpoint(folder);
  } catch {
    return false;
  }
}

/**
 * Readies an interrupted job for this many workers, or else empties the store.
 *
 * @returns the id of the job to resume
 */
export async function prepareResume(
  place: WorkPlace,
  workers: number,
): Promise<string | undefined> {
  const jobId = jobsIn(place).find((id) => isWorthResuming(place, id));
  if (!jobId) {
    rmSync(storeFolderOf(place), { recursive: true, force: true, maxRetries: 5 });
    return undefined;
  }

  const folder = join(jobsFolderOf(place), jobId);
  const { spec, status } = readJobRecord(folder);
  if (status.state !== 'SUCCEEDED') {
    const interruptions = [
      ...status.interruptions,
      'The run was interrupted, and has been resumed.',
    ];
    const record = {
      spec: { ...spec, workers },
      status: { ...status, state: 'QUEUED' as const, interruptions },
      losses: 0,
    };
    await writeJobRecord(folder, record, { durable: false });
  }
  return jobId;
}

function jobsIn(place: WorkPlace): string[] {
  try {
    return readdirSync(jobsFolderOf(place));
  } catch {
    return [];
  }
}

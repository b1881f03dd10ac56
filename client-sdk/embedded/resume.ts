/**
 * An interrupted local run leaves its store in the output folder, under a name made from all that
 * decides its result. Repeating the run finds that store, and so carries on from its checkpoint.
 */
import { createHash } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  type JobRecord,
  readJobRecord,
  writeJobRecord,
} from '../../coordinator/jobs/job-record.js';
import { hasResults, newPublication } from '../../coordinator/publishing/state.js';
import { hasCheckpoint } from '../../coordinator/store/checkpoints.js';
import type { KafkaTarget } from '../../proto/generated/v1.js';
import { inputFiles } from '../input-files.js';
import type { Request } from '../request.js';
import { randomName, type WorkPlace } from '../results/work-folder.js';

/** A job that took this long is kept even when only the saving of its results was interrupted. */
const LONG_JOB_MS = 30_000;

export const storeFolderOf = ({ path }: WorkPlace): string => join(path, 'store');

const jobsFolderOf = (place: WorkPlace): string => join(storeFolderOf(place), 'jobs');

/** 12 hexadecimal digits. The worker count and the topic may differ when a run is resumed. */
export function fingerprintOf(request: Request): string {
  const { id, method, options, seed, input, model = {} } = request;
  const files = inputFiles(input);
  const isStream = Object.values(input).includes('-') || files.some(({ stats }) => !stats.isFile());
  // Neither a graph in memory nor a custom method's code can be told from an earlier one.
  if (isStream || request.data || !request.wanted) return randomName();

  const versions = files.map(({ path, stats }) => [path, stats.size, stats.mtimeMs]);
  const settings = Object.entries(input).filter(([, value]) => value !== undefined);
  const hash = createHash('sha256');
  hash.update(JSON.stringify([id, method, options, seed, settings.sort(), versions]));
  for (const bytes of Object.values(model)) hash.update(bytes);
  return hash.digest('hex').slice(0, 12);
}

export function isWorthResuming(place: WorkPlace, jobId: string): boolean {
  const folder = join(jobsFolderOf(place), jobId);
  try {
    const { status } = readJobRecord(folder);
    const { state, submittedAt, finishedAt, publication } = status;
    if (hasResults(status) && publication && !publication.complete) return true;
    if (state === 'SUCCEEDED') return finishedAt - submittedAt > LONG_JOB_MS;
    return (state === 'QUEUED' || state === 'RUNNING') && hasCheckpoint(folder);
  } catch {
    return false;
  }
}

/**
 * Readies an interrupted job for this many workers and this topic, or else empties the store.
 *
 * @returns the id of the job to resume
 */
export async function prepareResume(
  place: WorkPlace,
  workers: number,
  kafka: KafkaTarget | undefined,
): Promise<string | undefined> {
  const jobId = jobsIn(place).find((id) => isWorthResuming(place, id));
  if (!jobId) {
    rmSync(storeFolderOf(place), { recursive: true, force: true, maxRetries: 5 });
    return undefined;
  }

  const folder = join(jobsFolderOf(place), jobId);
  await writeJobRecord(folder, resumed(readJobRecord(folder), workers, kafka), { durable: false });
  return jobId;
}

function resumed({ spec, status }: JobRecord, workers: number, kafka?: KafkaTarget): JobRecord {
  const earlier = status.publication;
  const carriesOn = earlier && !earlier.failure && isDeepStrictEqual(earlier.target, kafka);
  const publication = carriesOn ? earlier : newPublication(kafka);

  if (hasResults(status)) {
    const state = publication && !publication.complete ? 'QUEUED' : 'SUCCEEDED';
    return { spec, status: { ...status, state, publication }, losses: 0 };
  }

  const interruptions = [...status.interruptions, 'The run was interrupted, and has been resumed.'];
  return {
    spec: { ...spec, workers, kafka },
    status: { ...status, state: 'QUEUED', interruptions, publication },
    losses: 0,
  };
}

function jobsIn(place: WorkPlace): string[] {
  try {
    return readdirSync(jobsFolderOf(place));
  } catch {
    return [];
  }
}

/** `job.json`: what survives of a job when the coordinator does not. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkVersion } from '../../gpu-worker/storage/array-file.js';
import { writeAtomically } from '../../gpu-worker/storage/atomic-file.js';
import type { JobSpec, JobStatus } from '../../proto/generated/v1.js';

export const JOB_FILE = 'job.json';
const VERSION = 1;

export interface JobRecord {
  readonly spec: JobSpec;
  readonly status: JobStatus;
  /** The attempts that have been lost since the last checkpoint. */
  readonly losses: number;
}

export function readJobRecord(folder: string): JobRecord {
  const path = join(folder, JOB_FILE);
  const { version, spec, status, losses } = JSON.parse(readFileSync(path, 'utf8'));
  checkVersion(path, version, VERSION);

  if (!spec?.dataset || !status?.id || !status.state)
    throw new Error(`${path} is not a job record.`);
  return { spec, status, losses };
}

export function writeJobRecord(
  folder: string,
  record: JobRecord,
  durability: { readonly durable: boolean },
): Promise<void> {
  const text = JSON.stringify({ version: VERSION, ...record });
  return writeAtomically(join(folder, JOB_FILE), text, durability);
}

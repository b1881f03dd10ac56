import type { JobSpec } from '../proto/generated/v1.js';
import type { Connection } from './connection.js';
import type { Control } from './request.js';

/** The blobs that a job reads. */
export type JobInputs = Pick<JobSpec, 'dataset' | 'model'>;

/** All that differs between an embedded cluster and a remote one. */
export interface Backend {
  /** The worker count of a job that names none. Zero for all that are connected. */
  readonly workers: number;
  /** Aborts, with the reason, when the cluster has been closed or has failed for good. */
  readonly gone: AbortSignal;

  connection(): Promise<Connection>;

  /** Lets `stage` write blobs in a folder, and returns their ids in the coordinator's store. */
  store(stage: (folder: string) => Promise<JobInputs>, control: Control): Promise<JobInputs>;

  /** Puts a copy of one of a job's results at `path`. */
  fetchResult(jobId: string, name: string, path: string, signal: AbortSignal): Promise<void>;

  close(): Promise<void>;
}

import type { Report } from '../coordinator/results/report.js';
import type { ResultRow } from '../gpu-worker/rows/codec.js';
import type { HalographError } from '../graph/errors.js';
import type { PublishOptions } from './request.js';
import type { SaveOptions } from './results/save.js';

export interface Progress {
  /** What is being done or counted: `reading edges.csv`, `waiting`, `hops`, `epochs`, ... */
  readonly phase: string;
  readonly done: number;
  /** An upper bound, or zero where nothing is counted. */
  readonly total: number;
  readonly unit?: 'bytes';
  readonly metrics?: Readonly<Record<string, number>>;
  /** A sentence for the user, such as what the job is waiting for. */
  readonly detail?: string;
}

export interface JobStatus {
  readonly id: string;
  readonly name: string;
  readonly method: string;
  /** A job whose results are stored has succeeded, even if they could not be published. */
  readonly state: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';
  /** How many times the job has been started. */
  readonly attempts: number;
  readonly submittedAt: Date;
  readonly finishedAt?: Date;
  readonly progress?: Progress;
  /** Why it failed or was cancelled. */
  readonly error?: HalographError;
  /** Its latest publication to Kafka. */
  readonly publication?: {
    readonly topic: string;
    readonly state: 'pending' | 'complete' | 'failed';
    readonly error?: HalographError;
  };
}

export interface WaitOptions {
  /** Ends the wait, and leaves the job running. */
  readonly signal?: AbortSignal;
}

export interface Job {
  readonly id: string;

  /** Progress is reported while `wait`, `results`, `save` or `publish` is pending. */
  on(event: 'progress', listener: (progress: Progress) => void): this;
  off(event: 'progress', listener: (progress: Progress) => void): this;

  status(): Promise<JobStatus>;

  /** Resolves when the job has succeeded, and been published if that was asked for. */
  wait(options?: WaitOptions): Promise<Report>;

  /** Waits for the results, then yields their rows in order. No broker is involved. */
  results(options?: WaitOptions): AsyncGenerator<ResultRow, void>;

  /** Waits, then puts the results in a folder: all of them, or on failure none. */
  save(folder: string, options?: SaveOptions): Promise<Report>;

  /** Publishes the stored results without computing them, by default to the job's last topic. */
  publish(options?: Partial<Omit<PublishOptions, 'everyEpochs'>> & WaitOptions): Promise<void>;

  /** Resolves once the job has ended. Results that are already stored stay. */
  cancel(): Promise<void>;

  /** Removes a job that has ended, with its results. */
  delete(): Promise<void>;
}

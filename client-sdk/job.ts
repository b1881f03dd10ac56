import { EventEmitter } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { REPORT_FILE, type Report, roundTimes } from '../coordinator/results/report.js';
import { fromFailure } from '../gpu-worker/failure.js';
import { fileBytes } from '../gpu-worker/rpc/file-stream.js';
import { HalographError } from '../graph/errors.js';
import type * as v1 from '../proto/generated/v1.js';
import type { Backend } from './backend.js';
import { underEither } from './cancellation.js';
import type { Connection } from './connection.js';
import { type SaveOptions, saveResults } from './results/save.js';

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
  readonly state: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';
  /** How many times the job has been started. */
  readonly attempts: number;
  readonly progress?: Progress;
  /** Why it failed or was cancelled. */
  readonly error?: HalographError;
}

export interface Job {
  readonly id: string;

  /** Progress is reported while `wait` or `save` is pending. */
  on(event: 'progress', listener: (progress: Progress) => void): this;
  off(event: 'progress', listener: (progress: Progress) => void): this;

  status(): Promise<JobStatus>;

  /** Resolves when the job has succeeded. `signal` ends the wait and leaves the job running. */
  wait(options?: { readonly signal?: AbortSignal }): Promise<Report>;

  /** Waits, then puts the results in a folder: all of them, or on failure none. */
  save(folder: string, options?: SaveOptions): Promise<Report>;

  /** Resolves once the job has ended. */
  cancel(): Promise<void>;
}

export class JobClient extends EventEmitter implements Job {
  private interruptionShown?: string;

  /** @param clientSeconds - the phases that this client timed, which join those of the report */
  constructor(
    readonly id: string,
    private readonly backend: Backend,
    private readonly connection: Connection,
    private readonly clientSeconds: Readonly<Record<string, number>>,
  ) {
    super();
  }

  async status(): Promise<JobStatus> {
    return describeStatus(await this.ask('Get'));
  }

  wait({ signal }: { readonly signal?: AbortSignal } = {}): Promise<Report> {
    return underEither([signal, this.backend.gone], async (either) => {
      const { state, failure } = await this.watchToEnd(either);
      if (state !== 'SUCCEEDED') throw fromFailure(failure);

      const report = await this.readReport(either);
      return { ...report, seconds: { ...roundTimes(this.clientSeconds), ...report.seconds } };
    });
  }

  async save(folder: string, options: SaveOptions = {}): Promise<Report> {
    return underEither([options.signal, this.backend.gone], (signal) => {
      const results = {
        report: () => this.wait({ signal }),
        fetch: (name: string, path: string) =>
          this.backend.fetchResult(this.id, name, path, signal),
        fetchNodeIds: (path: string) => this.fetchNodeIds(path, signal),
      };
      return saveResults(results, folder, { ...options, signal });
    });
  }

  async cancel(patienceSeconds?: number): Promise<void> {
    await this.ask('Cancel', patienceSeconds);
  }

  private ask(name: 'Get' | 'Cancel', patienceSeconds?: number): Promise<v1.JobStatus> {
    const { connection, id: jobId } = this;
    return underEither([this.backend.gone], (signal) =>
      connection.persist(() => connection.jobs.call(name, { jobId }, patienceSeconds), {
        signal,
        patienceSeconds,
      }),
    );
  }

  private watchToEnd(signal: AbortSignal): Promise<v1.JobStatus> {
    const watch = async (heard: () => void): Promise<v1.JobStatus> => {
      for await (const status of this.connection.jobs.read('Watch', { jobId: this.id }, signal)) {
        heard();
        this.show(status);
        if (status.state !== 'QUEUED' && status.state !== 'RUNNING') return status;
      }
      throw new HalographError('unavailable', 'The coordinator stopped reporting on the job.');
    };

    const onOutage = ({ message }: Error): void =>
      this.say('reconnecting', `${message} Job ${this.id} is safe in its store. Retrying.`);
    return this.connection.persist(watch, { signal, onOutage });
  }

  private show({ progress, interruptions }: v1.JobStatus): void {
    const all = interruptions.join();
    if (all && all !== this.interruptionShown) this.say('recovering', interruptions.at(-1) ?? '');
    this.interruptionShown = all;

    if (progress) this.emit('progress', describeProgress(progress));
  }

  private say(phase: string, detail: string): void {
    this.emit('progress', { phase, done: 0, total: 0, detail } satisfies Progress);
  }

  private fetchNodeIds(path: string, signal: AbortSignal): Promise<void> {
    const { connection, id: jobId } = this;
    const download = (): Promise<void> =>
      writeFile(path, fileBytes(connection.jobs.read('ReadNodeIds', { jobId }, signal)));
    return connection.persist(download, { signal });
  }

  private readReport(signal: AbortSignal): Promise<Report> {
    const read = async (): Promise<Report> => {
      const request = { jobId: this.id, name: REPORT_FILE };
      const pieces: Uint8Array[] = [];
      for await (const { data } of this.connection.jobs.read('ReadResult', request, signal)) {
        pieces.push(data);
      }
      return JSON.parse(Buffer.concat(pieces).toString());
    };
    return this.connection.persist(read, { signal });
  }
}

export function describeStatus(status: v1.JobStatus): JobStatus {
  const { id, name, method, attempt, progress, failure } = status;
  return {
    id,
    name,
    method,
    state: status.state.toLowerCase() as JobStatus['state'],
    attempts: attempt,
    ...(progress && { progress: describeProgress(progress) }),
    ...(failure && { error: fromFailure(failure) }),
  };
}

function describeProgress({ phase, done, total, metrics, detail }: v1.Progress): Progress {
  const hasMetrics = Object.keys(metrics).length > 0;
  return { phase, done, total, ...(hasMetrics && { metrics }), ...(detail && { detail }) };
}

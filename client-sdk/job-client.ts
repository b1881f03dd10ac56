import { EventEmitter } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { hasResults } from '../coordinator/publishing/state.js';
import { REPORT_FILE, type Report, roundTimes } from '../coordinator/results/report.js';
import { fromFailure } from '../gpu-worker/failure.js';
import { resolveTarget } from '../gpu-worker/kafka/target.js';
import type { ResultRow } from '../gpu-worker/rows/codec.js';
import { fileBytes } from '../gpu-worker/rpc/file-stream.js';
import { HalographError } from '../graph/errors.js';
import type * as v1 from '../proto/generated/v1.js';
import type { Backend } from './backend.js';
import { eitherOf, explainUnder, underEither } from './cancellation.js';
import type { Connection } from './connection.js';
import type { Job, JobStatus, Progress, WaitOptions } from './job.js';
import { describeProgress, describeStatus, withPublication } from './job-status.js';
import { type SaveOptions, saveResults } from './results/save.js';

const hasEnded = ({ state }: v1.JobStatus): boolean => state !== 'QUEUED' && state !== 'RUNNING';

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

  wait({ signal }: WaitOptions = {}): Promise<Report> {
    return underEither([signal, this.backend.gone], async (either) => {
      const status = await this.watchUntil(hasEnded, either);
      this.requirePublished(status);
      return this.readReport(status, either);
    });
  }

  async *results({ signal: given }: WaitOptions = {}): AsyncGenerator<ResultRow, void> {
    const { signal, release } = eitherOf([given, this.backend.gone]);
    try {
      const { readRows } = await import('./results/rows.js');
      await this.watchUntil((status) => hasResults(status) || hasEnded(status), signal);
      yield* readRows(this.connection, this.id, signal);
    } catch (error) {
      throw explainUnder(signal, error);
    } finally {
      release();
    }
  }

  async save(folder: string, options: SaveOptions = {}): Promise<Report> {
    return underEither([options.signal, this.backend.gone], (signal) => {
      const results = {
        report: async () => this.readReport(await this.watchUntil(hasEnded, signal), signal),
        fetch: (name: string, path: string) =>
          this.backend.fetchResult(this.id, name, path, signal),
        fetchNodeIds: (path: string) => this.fetchNodeIds(path, signal),
      };
      return saveResults(results, folder, { ...options, signal });
    });
  }

  publish({ signal: given, ...asked }: Parameters<Job['publish']>[0] = {}): Promise<void> {
    const { connection, id: jobId } = this;
    return underEither([given, this.backend.gone], async (signal) => {
      const { publication } = await this.watchUntil(hasEnded, signal);
      const changes = Object.entries(asked).filter(([, value]) => value !== undefined);
      const target = resolveTarget({ ...publication?.target, ...Object.fromEntries(changes) });

      await connection.persist(() => connection.jobs.call('Publish', { jobId, target }), {
        signal,
      });
      this.requirePublished(await this.watchUntil(hasEnded, signal));
    });
  }

  async cancel(patienceSeconds?: number): Promise<void> {
    await this.ask('Cancel', patienceSeconds);
  }

  async delete(): Promise<void> {
    await this.ask('Delete');
  }

  private ask<Name extends 'Get' | 'Cancel' | 'Delete'>(name: Name, patienceSeconds?: number) {
    const { connection, id: jobId } = this;
    const call = () => connection.jobs.call(name, { jobId } as never, patienceSeconds);
    return underEither([this.backend.gone], (signal) =>
      connection.persist(call, { signal, patienceSeconds }),
    );
  }

  /** Throws if the job has failed or been cancelled by then. */
  private async watchUntil(
    isEnough: (status: v1.JobStatus) => boolean,
    signal: AbortSignal,
  ): Promise<v1.JobStatus> {
    const watch = async (heard: () => void): Promise<v1.JobStatus> => {
      for await (const status of this.connection.jobs.read('Watch', { jobId: this.id }, signal)) {
        heard();
        this.show(status);
        if (isEnough(status)) return status;
      }
      throw new HalographError('unavailable', 'The coordinator stopped reporting on the job.');
    };

    const onOutage = ({ message }: Error): void =>
      this.say('reconnecting', `${message} Job ${this.id} is safe in its store. Retrying.`);
    const status = await this.connection.persist(watch, { signal, onOutage });
    if (hasEnded(status) && status.state !== 'SUCCEEDED') throw fromFailure(status.failure);
    return status;
  }

  private requirePublished({ publication }: v1.JobStatus): void {
    if (!publication?.failure) return;
    const { code, message } = fromFailure(publication.failure);
    throw new HalographError(code, `${message} ${remedyForPublication(this.id)}`);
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

  private async readReport({ publication }: v1.JobStatus, signal: AbortSignal): Promise<Report> {
    const read = async (): Promise<Report> => {
      const request = { jobId: this.id, name: REPORT_FILE };
      const pieces: Uint8Array[] = [];
      for await (const { data } of this.connection.jobs.read('ReadResult', request, signal)) {
        pieces.push(data);
      }
      return JSON.parse(Buffer.concat(pieces).toString());
    };

    const report = await this.connection.persist(read, { signal });
    const seconds = { ...roundTimes(this.clientSeconds), ...report.seconds };
    return withPublication({ ...report, seconds }, publication);
  }
}

export const remedyForPublication = (jobId: string): string =>
  `The results are stored: "halograph jobs publish ${jobId}", or the job's publish(), sends ` +
  'them without computing again.';

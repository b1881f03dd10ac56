import { setTimeout as sleep } from 'node:timers/promises';
import { fromFailure } from '../../gpu-worker/failure.js';
import { KafkaLink } from '../../gpu-worker/kafka/link.js';
import type { KafkaAccess } from '../../gpu-worker/kafka/settings.js';
import type { Completion, StatusRecord } from '../../gpu-worker/kafka/status-record.js';
import { checkTopic } from '../../gpu-worker/kafka/target.js';
import { decodeRow, type ResultRow } from '../../gpu-worker/rows/codec.js';
import { HalographError } from '../../graph/errors.js';
import { explainUnder } from '../cancellation.js';
import type { Progress } from '../job.js';
import { requireAccess } from './access.js';
import { Cursor, type Page } from './cursor.js';
import { SeenRows } from './seen-rows.js';
import { StatusReader } from './status-reader.js';

export interface ConsumeOptions extends Partial<KafkaAccess> {
  readonly topic: string;
  /** The job to follow. By default the latest on the topic, or if there is none, the first. */
  readonly job?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const PAUSE_MS = 200;
/** A topic that other jobs keep busy is never caught up with, so the clock prompts a look too. */
const STATUS_INTERVAL_MS = 10_000;
/** After a change of leader, a partition can seem shorter than it is for a moment. */
const MOST_EMPTY_PAGES = 25;

/**
 * Yields a job's rows from Kafka, each once for each version, and ends when it has yielded the
 * whole final result. It throws if the job fails, or if the topic no longer has every row.
 */
export async function* consume(options: ConsumeOptions): AsyncGenerator<ResultRow, void> {
  const { signal } = options;
  let link: KafkaLink | undefined;
  try {
    checkTopic(options.topic);
    link = new KafkaLink(requireAccess(options), signal);
    await link.reach(options.topic);

    for await (const rows of new Consumer(link, options).batches()) {
      for (const row of rows) {
        signal?.throwIfAborted();
        yield row;
      }
    }
  } catch (error) {
    throw explainUnder(signal, error);
  } finally {
    link?.close();
  }
}

class Consumer {
  private readonly seen = new SeenRows();
  private readonly statuses: StatusReader;
  private yielded = 0;

  constructor(
    private readonly link: KafkaLink,
    private readonly options: ConsumeOptions,
  ) {
    this.statuses = new StatusReader(link, options.topic, options.job, ({ version, rows }) =>
      this.seen.expect(version, rows),
    );
  }

  async *batches(): AsyncGenerator<Iterable<ResultRow>> {
    let status = await this.awaitJob();
    if (status.state === 'failed' && status.startOffsets.length === 0) throw failureOf(status);

    const cursor = new Cursor(this.link, this.options.topic, status.startOffsets);
    let polledAt = performance.now();
    let emptyPages = 0;
    let coming = prefetch(cursor);
    for (;;) {
      const page = await coming;
      if (!page) await sleep(PAUSE_MS, undefined, this.options);
      coming = prefetch(cursor);
      if (page) yield this.newRows(page, status.job);

      const caughtUp = page?.caughtUp ?? true;
      if (status.state === 'complete') {
        emptyPages = caughtUp ? emptyPages + 1 : 0;
        if (this.isWhole(status)) return;
        if (isPast(page, status) || emptyPages > MOST_EMPTY_PAGES) throw this.shortfall(status);
        if (page && page.offsets.length < status.endOffsets.length) cursor.lookAgain();
      } else if (caughtUp || performance.now() - polledAt > STATUS_INTERVAL_MS) {
        const hadFailed = status.state === 'failed';
        status = (await this.statuses.poll()) ?? status;
        polledAt = performance.now();
        if (status.state === 'failed' && hadFailed && caughtUp) throw failureOf(status);
        if (status.state === 'complete' && this.isWhole(status)) return;
      }
    }
  }

  private async awaitJob(): Promise<StatusRecord> {
    const { job, topic, onProgress } = this.options;
    const detail = `Waiting for ${job ? `job ${job}` : 'a job'} to publish on ${topic}`;

    for (let told = false; ; told = true) {
      const status = await this.statuses.poll();
      if (status) return status;
      if (!told) onProgress?.({ phase: 'waiting', done: 0, total: 0, detail });
      await sleep(PAUSE_MS, undefined, this.options);
    }
  }

  /**
   * Other jobs, and other programs, may share the topic. Each row is decoded as it is asked for,
   * so that one that the caller does not keep dies young and costs the collector little.
   */
  private *newRows({ values }: Page, job: string): Generator<ResultRow> {
    for (const value of values) {
      const row = decodeRow(value);
      if (row?.job !== job || !this.seen.add(row.version, row.index)) continue;
      this.yielded++;
      yield row;
    }
    this.options.onProgress?.({ phase: 'consuming', done: this.yielded, total: 0 });
  }

  private isWhole({ version, rows }: Completion): boolean {
    return this.seen.count(version) >= rows;
  }

  private shortfall({ job, version, rows }: Completion): HalographError {
    return new HalographError(
      'failed',
      `Topic ${this.options.topic} has only ${this.seen.count(version)} of the ${rows} rows of ` +
        `job ${job}. Retention has removed the rest, or compaction has put a later job's in ` +
        `their place. "halograph jobs publish ${job}" sends them again.`,
    );
  }
}

/** One page is fetched while the last is being used, and no more. */
function prefetch(cursor: Cursor): Promise<Page | undefined> {
  const page = cursor.next();
  page.catch(() => {});
  return page;
}

function isPast(page: Page | undefined, { endOffsets }: Completion): boolean {
  return endOffsets.every((end, partition) => (page?.offsets[partition] ?? -1) >= end);
}

function failureOf({ job, error }: StatusRecord & { state: 'failed' }): HalographError {
  const { code, message } = fromFailure(error);
  return new HalographError(code, `Job ${job} was not published in full. ${message}`);
}

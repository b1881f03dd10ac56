import type { KafkaLink } from '../../gpu-worker/kafka/link.js';
import {
  type Completion,
  decodeStatus,
  type StatusRecord,
} from '../../gpu-worker/kafka/status-record.js';
import { statusTopicOf } from '../../gpu-worker/kafka/target.js';
import { Cursor } from './cursor.js';

/** Follows one job in a topic's companion. */
export class StatusReader {
  private readonly cursor: Cursor;
  private latest?: StatusRecord;
  private complete?: Completion;

  /** @param job - without it, the job of the newest record is followed */
  constructor(
    link: KafkaLink,
    topic: string,
    private job: string | undefined,
    private readonly onCompletion: (completion: Completion) => void,
  ) {
    this.cursor = new Cursor(link, statusTopicOf(topic));
  }

  /** Reads what is new, and gives where the job stands. Undefined until it has been heard of. */
  async poll(): Promise<StatusRecord | undefined> {
    const news: StatusRecord[] = [];
    for (let page = await this.cursor.next(); page; page = await this.cursor.next()) {
      for (const value of page.values) {
        const status = decodeStatus(value);
        if (status && (!this.job || status.job === this.job)) news.push(status);
      }
      if (page.caughtUp) break;
    }

    this.job ??= news.at(-1)?.job;
    for (const status of news) if (status.job === this.job) this.take(status);
    return this.latest;
  }

  private take(status: StatusRecord): void {
    if (status.state === 'complete') this.complete = status;
    if ('rows' in status) this.onCompletion(status);
    // A repeat that has failed takes nothing from a publication that was whole.
    this.latest = status.state === 'failed' ? (this.complete ?? status) : status;
  }
}

/** A worker's side of Kafka during one attempt. */
import { rm } from 'node:fs/promises';
import type { Draft } from '../proto/codec.js';
import type { KafkaTarget, SnapshotPublished, TaskId } from '../proto/generated/v1.js';
import { toFailure } from './failure.js';
import { rethrowAsFinal, withKafka } from './kafka/link.js';
import { type Sending, sendRows } from './kafka/send-rows.js';
import type { KafkaAccess } from './kafka/settings.js';
import { accessFor } from './kafka/target.js';
import { checkTopicWritable } from './kafka/topics.js';
import { partRows, type RowSource } from './rows/source.js';
import { readNodeIds } from './storage/node-files.js';
import type { PartPaths } from './storage/part-file.js';

export class Publisher {
  /** Records that Kafka has acknowledged. */
  records = 0;

  private readonly access: KafkaAccess;
  private lostKafka = false;

  /** Throws unless this worker's operator has allowed the target's brokers. */
  constructor(
    private readonly task: TaskId,
    private readonly target: KafkaTarget,
    allowed: KafkaAccess | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.access = accessFor(target, allowed, 'A worker');
  }

  /** Finds out before any compute whether this worker can publish. */
  check(): Promise<void> {
    const { access, signal, target } = this;
    return withKafka(access, signal, (link) => checkTopicWritable(link, target.topic)).catch(
      rethrowAsFinal,
    );
  }

  /** Publishes a snapshot and removes its files. A failure is reported, and training goes on. */
  async sendSnapshot(
    version: number,
    paths: PartPaths,
    idsPath: string,
  ): Promise<Draft<SnapshotPublished>> {
    const { task } = this;
    try {
      const rows = partRows(readNodeIds(idsPath), paths);
      const stamp = { job: task.jobId, version, final: false };
      // Training has waited for Kafka once, and should not wait as long at every snapshot.
      const patienceSeconds = this.lostKafka ? 0 : undefined;
      await this.send(rows, { stamp, patienceSeconds, onAcknowledged: () => {} });

      this.lostKafka = false;
      return { task, version, rows: rows.indices.length };
    } catch (error) {
      this.lostKafka = true;
      return { task, version, failure: toFailure(error) };
    } finally {
      await Promise.all(Object.values(paths).map((path) => rm(path, { force: true })));
    }
  }

  sendFinal(version: number, rows: RowSource, onProgress: (done: number) => void): Promise<void> {
    const before = this.records;
    const stamp = { job: this.task.jobId, version, final: true };
    const onAcknowledged = (): void => onProgress(this.records - before);
    return this.send(rows, { stamp, onAcknowledged }).catch(rethrowAsFinal);
  }

  private send(rows: RowSource, sending: Omit<Sending, 'target'>): Promise<void> {
    const onAcknowledged = (records: number): void => {
      this.records += records;
      sending.onAcknowledged(records);
    };
    return withKafka(this.access, this.signal, (link) =>
      sendRows(link, rows, { ...sending, target: this.target, onAcknowledged }),
    );
  }
}

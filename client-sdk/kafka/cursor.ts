import { type Fetched, isFault, type KafkaConnection } from '../../gpu-worker/kafka/connection.js';
import type { KafkaLink } from '../../gpu-worker/kafka/link.js';

export interface Page {
  readonly values: readonly Buffer[];
  /** By partition, how far reading has come with this page. */
  readonly offsets: readonly number[];
  /** Whether the topic had nothing more. */
  readonly caughtUp: boolean;
}

/** A place in each partition of a topic. It joins no group, so it leaves no trace in Kafka. */
export class Cursor {
  private offsets: number[];
  private placed = false;

  /** @param start - by partition; those that it lacks are read from their beginning */
  constructor(
    private readonly link: KafkaLink,
    private readonly topic: string,
    start: readonly number[] = [],
  ) {
    this.offsets = [...start];
  }

  /** Call it when the topic may have gained partitions. */
  lookAgain(): void {
    this.placed = false;
  }

  /** Waits a moment if there is nothing new. Undefined if the topic or the place in it is gone. */
  next(): Promise<Page | undefined> {
    return this.link.persist(async (kafka) => {
      try {
        if (!this.placed) await this.place(kafka);
        return this.advance(await kafka.fetch(this.topic, this.offsets));
      } catch (error) {
        if (!isFault(error, 'out-of-range') && !isFault(error, 'no-topic')) throw error;
        this.placed = false;
        return undefined;
      }
    });
  }

  /** Retention may have overtaken an offset, or the topic may have been made anew. */
  private async place(kafka: KafkaConnection): Promise<void> {
    this.placed = true;
    try {
      const starts = await kafka.offsets(this.topic, 'start');
      const ends = await kafka.offsets(this.topic, 'end');
      this.offsets = starts.map((start, partition) => {
        const offset = this.offsets[partition];
        return offset >= start && offset <= ends[partition] ? offset : start;
      });
    } catch (error) {
      this.placed = false;
      throw error;
    }
  }

  private advance(fetched: readonly Fetched[]): Page {
    for (const { partition, next } of fetched) this.offsets[partition] = next;

    return {
      values: fetched.flatMap(({ values }) => values),
      offsets: [...this.offsets],
      // A broker that enforces a quota answers for no partition at all.
      caughtUp: fetched.length > 0 && fetched.every(({ next, end }) => next >= end),
    };
  }
}

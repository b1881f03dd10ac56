/** All that Halograph asks of a Kafka library. `kafkajs/` is its one implementation. */
import { type ErrorCode, HalographError } from '../../graph/errors.js';

export interface KafkaRecord {
  readonly key: Buffer;
  readonly value: Buffer;
}

export interface Fetched {
  readonly partition: number;
  readonly values: readonly Buffer[];
  /** The offset to ask for next. */
  readonly next: number;
  /** Where the partition ends for now. */
  readonly end: number;
}

/**
 * One spell of contact with a cluster. It retries nothing, and after any failure it is only fit
 * to be closed. Every failure is a `KafkaFault`.
 */
export interface KafkaConnection {
  /** Resolves if a broker answers a question about the topic, whatever it says. */
  probe(topic: string): Promise<void>;
  /** Creates a compacted topic, unless it exists. Zero partitions is the broker's default. */
  createTopic(topic: string, partitions: number): Promise<void>;
  /** Fails unless this client may write to the topic. It writes nothing. */
  checkWritable(topic: string): Promise<void>;
  /** By partition, the offset of the first record, or the one after the last. */
  offsets(topic: string, side: 'start' | 'end'): Promise<number[]>;
  /** Sends each record to its key's partition, and waits for all replicas that are in sync. */
  send(topic: string, records: readonly KafkaRecord[], compression: string): Promise<void>;
  /** Some records from each partition's offset on. Where there are none it waits a moment. */
  fetch(topic: string, offsets: readonly number[]): Promise<Fetched[]>;
  /** Takes effect at once, whatever is under way. */
  close(): void;
}

/** The failures that a caller can do something about, other than to retry. */
export type FaultKind = 'no-topic' | 'too-large' | 'out-of-range';

/** One whose code is `unavailable` may pass. */
export class KafkaFault extends HalographError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly kind?: FaultKind,
  ) {
    super(code, message);
  }
}

export const isFault = (error: unknown, kind: FaultKind): boolean =>
  error instanceof KafkaFault && error.kind === kind;

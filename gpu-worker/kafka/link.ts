import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, HalographError } from '../../graph/errors.js';
import type { KafkaConnection } from './connection.js';
import { DEFAULT_TIMEOUT_SECONDS, type KafkaAccess, SASL_MECHANISMS } from './settings.js';
import { parseBrokers } from './target.js';

const SHORTEST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;
/** Long enough to ride out a dropped connection, and short for a wrong address. */
const FIRST_CONTACT_SECONDS = 1;

const mayPass = (error: unknown): boolean =>
  error instanceof HalographError && error.code === 'unavailable';

/**
 * A line to Kafka that outlasts restarts at the other end, by starting afresh after any failure.
 */
export class KafkaLink {
  private readonly brokers: readonly string[];
  private readonly closing = new AbortController();
  private readonly open = new Set<KafkaConnection>();
  private current?: Promise<KafkaConnection>;

  /** @param signal - closes it */
  constructor(
    private readonly access: KafkaAccess,
    private readonly signal?: AbortSignal,
  ) {
    this.brokers = parseBrokers(access.brokers);
    if (this.brokers.length === 0) throw badInput('Name a Kafka broker, such as 127.0.0.1:9092.');
    if (access.sasl && !SASL_MECHANISMS.includes(access.sasl.mechanism)) {
      throw badInput(`The SASL mechanism must be one of ${SASL_MECHANISMS.join(', ')}.`);
    }

    signal?.throwIfAborted();
    signal?.addEventListener('abort', this.close);
  }

  /** Fails quickly if no broker answers, where `persist` would wait for one to return. */
  reach(topic: string): Promise<void> {
    return this.persist((kafka) => kafka.probe(topic), FIRST_CONTACT_SECONDS);
  }

  /** Repeats `work` while Kafka is out of reach, so it must be safe to repeat. */
  async persist<Result>(
    work: (kafka: KafkaConnection) => Promise<Result>,
    patienceSeconds = this.access.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS,
  ): Promise<Result> {
    const { signal } = this.closing;
    const deadline = performance.now() + 1000 * patienceSeconds;

    for (let delay = SHORTEST_RETRY_MS; ; delay = Math.min(2 * delay, LONGEST_RETRY_MS)) {
      signal.throwIfAborted();
      this.current ??= this.connect();
      const { current } = this;
      try {
        return await work(await current);
      } catch (error) {
        signal.throwIfAborted();
        if (this.current === current) this.disconnect();
        if (!mayPass(error) || performance.now() >= deadline) throw error;
      }
      await sleep(delay, undefined, { signal }).catch(() => {});
    }
  }

  readonly close = (): void => {
    this.signal?.removeEventListener('abort', this.close);
    this.closing.abort(this.signal?.reason);
    this.disconnect();
  };

  /** Dials all the brokers at once and keeps the first to answer, so a dead one costs no time. */
  private async connect(): Promise<KafkaConnection> {
    const { KafkajsConnection } = await import('./kafkajs/connection.js');
    this.closing.signal.throwIfAborted();

    const greetings = this.brokers.map(async (broker) => {
      const connection = new KafkajsConnection(broker, this.access);
      this.open.add(connection);
      await connection.greet();
      return connection;
    });
    const first = await Promise.any(greetings).catch(({ errors }: AggregateError) => {
      throw errors.find((error) => !mayPass(error)) ?? errors[0];
    });

    for (const connection of this.open) if (connection !== first) connection.close();
    return first;
  }

  private disconnect(): void {
    this.current = undefined;
    for (const connection of this.open) connection.close();
    this.open.clear();
  }
}

/** Opens a link for the length of `work`. */
export async function withKafka<Result>(
  access: KafkaAccess,
  signal: AbortSignal | undefined,
  work: (link: KafkaLink) => Promise<Result>,
): Promise<Result> {
  const link = new KafkaLink(access, signal);
  try {
    return await work(link);
  } finally {
    link.close();
  }
}

/** A scheduler retries what is `unavailable`, and a link has already done its retrying. */
export function rethrowAsFinal(error: unknown): never {
  throw mayPass(error) ? new HalographError('failed', (error as Error).message) : error;
}

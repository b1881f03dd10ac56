/** The coordinator's side of Kafka: it prepares topics and writes the companion's records. */
import { rethrowAsFinal, withKafka } from '../../gpu-worker/kafka/link.js';
import type { KafkaAccess } from '../../gpu-worker/kafka/settings.js';
import { encodeStatus, type StatusRecord } from '../../gpu-worker/kafka/status-record.js';
import { accessFor, resolveTarget, statusTopicOf } from '../../gpu-worker/kafka/target.js';
import { prepareTopics } from '../../gpu-worker/kafka/topics.js';
import type { KafkaTarget } from '../../proto/generated/v1.js';

export interface Patience {
  readonly signal: AbortSignal;
  /** The operator's --kafka-timeout by default. */
  readonly seconds?: number;
}

export class Announcer {
  constructor(private readonly allowed?: KafkaAccess) {}

  /** The target with its defaults filled in. Throws if it is malformed or not allowed. */
  admit(given: KafkaTarget): KafkaTarget {
    const target = resolveTarget(given);
    this.accessFor(target);
    return target;
  }

  /** Fails in seconds if the brokers cannot be reached or the topics cannot be written. */
  prepare(target: KafkaTarget, signal?: AbortSignal): Promise<void> {
    return withKafka(this.accessFor(target), signal, (link) => prepareTopics(link, target));
  }

  endOffsets(target: KafkaTarget, { signal, seconds }: Patience): Promise<number[]> {
    return withKafka(this.accessFor(target), signal, (link) =>
      link.persist((kafka) => kafka.offsets(target.topic, 'end'), seconds),
    ).catch(rethrowAsFinal);
  }

  announce(
    target: KafkaTarget,
    status: StatusRecord,
    { signal, seconds }: Patience,
  ): Promise<void> {
    const topic = statusTopicOf(target.topic);
    return withKafka(this.accessFor(target), signal, (link) =>
      link.persist((kafka) => kafka.send(topic, [encodeStatus(status)], 'none'), seconds),
    ).catch(rethrowAsFinal);
  }

  private accessFor(target: KafkaTarget): KafkaAccess {
    return accessFor(target, this.allowed, 'The coordinator');
  }
}

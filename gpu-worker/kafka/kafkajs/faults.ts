/** Turns what kafkajs throws into a cause and a remedy. */
import { KafkaFault } from '../connection.js';

interface Thrown {
  readonly name?: string;
  readonly message?: string;
  /** The protocol's name for an error that a broker returned. */
  readonly type?: string;
  readonly retriable?: boolean;
  readonly cause?: Thrown;
  readonly errors?: readonly Thrown[];
}

/** The innermost error, under the wrappers that kafkajs's retrier adds. */
export function rootOf(error: unknown): Thrown {
  const thrown: Thrown = Object(error);
  const inner = thrown.errors?.[0] ?? thrown.cause;
  return inner && !thrown.type ? rootOf(inner) : thrown;
}

/**
 * The result keeps no reference to the original, which might find its way into a log.
 *
 * @param action - such as `write to topic "x"`
 */
export function toFault(error: unknown, broker: string, action: string): KafkaFault {
  if (error instanceof KafkaFault) return error;

  const { name = '', message = String(error), type = '', retriable } = rootOf(error);
  const reason = message.replace(/^Connection error: |\.$/g, '').trim();
  const kafka = `Kafka at ${broker}`;
  const cannot = `Cannot ${action} on ${kafka} (${reason}).`;

  if (/SASL/.test(name + type)) {
    const remedy = 'Check --kafka-username, the password and --kafka-sasl.';
    return new KafkaFault('denied', `${kafka} refused the login (${reason}). ${remedy}`);
  }
  if (/AUTHORIZATION_FAILED$/.test(type)) {
    const remedy = 'Ask its administrator for that right, or choose another topic.';
    return new KafkaFault('denied', `${kafka} does not allow this user to ${action}. ${remedy}`);
  }
  if (/certificate|altnames/i.test(reason)) {
    const remedy = 'Check --kafka-tls-ca, the host name and any client certificate.';
    return new KafkaFault('denied', `TLS with ${kafka} failed (${reason}). ${remedy}`);
  }

  switch (type) {
    case 'UNKNOWN_TOPIC_OR_PARTITION':
      return new KafkaFault('unavailable', cannot, 'no-topic');
    case 'OFFSET_OUT_OF_RANGE':
      return new KafkaFault('failed', cannot, 'out-of-range');
    case 'MESSAGE_TOO_LARGE':
    case 'RECORD_LIST_TOO_LARGE':
      return new KafkaFault('exhausted', `${cannot} Raise its max.message.bytes.`, 'too-large');
    case '': {
      const remedy = 'Check that it is running, and that the TLS and SASL settings match its own.';
      return new KafkaFault('unavailable', `Cannot reach ${kafka} (${reason}). ${remedy}`);
    }
    default:
      return new KafkaFault(retriable ? 'unavailable' : 'failed', cannot);
  }
}

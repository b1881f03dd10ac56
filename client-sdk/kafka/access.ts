import { loadKafkaAccess } from '../../gpu-worker/kafka/load-access.js';
import { KAFKA_SETTINGS, type KafkaAccess } from '../../gpu-worker/kafka/settings.js';
import { parseBrokers } from '../../gpu-worker/kafka/target.js';
import { resolveSettings } from '../../gpu-worker/setting.js';
import { badInput } from '../../graph/errors.js';

/** Takes whatever is not given from the HALOGRAPH_KAFKA variables. Undefined without brokers. */
export function completeAccess(given: Partial<KafkaAccess> = {}): KafkaAccess | undefined {
  const settings = resolveSettings(KAFKA_SETTINGS, {});
  const kafka = given.brokers === undefined ? settings.kafka : parseBrokers(given.brokers);
  const found = loadKafkaAccess({ ...settings, kafka }, given.sasl);
  if (!found) return undefined;

  const { tls = found.tls, timeoutSeconds = found.timeoutSeconds } = given;
  return { ...found, tls, timeoutSeconds };
}

export function requireAccess(given: Partial<KafkaAccess>): KafkaAccess {
  const access = completeAccess(given);
  if (access) return access;
  throw badInput('Name the Kafka brokers, with --kafka HOST:PORT.');
}

import { badInput } from '../../graph/errors.js';
import { loadCertificates, readSettingFile } from '../rpc/load-security.js';
import type { Values } from '../setting.js';
import type { KAFKA_SETTINGS, KafkaAccess } from './settings.js';
import { parseBrokers } from './target.js';

type Settings = Values<typeof KAFKA_SETTINGS>;

/** Reads and checks the files that the settings name. Undefined where they name no broker. */
export function loadKafkaAccess(
  settings: Settings,
  sasl?: KafkaAccess['sasl'],
): KafkaAccess | undefined {
  if (!settings.kafka) return undefined;

  const { kafkaTlsCa: ca, kafkaTlsCert: cert, kafkaTlsKey: key } = settings;
  return {
    brokers: parseBrokers(settings.kafka),
    tls: ca || cert || key ? loadCertificates('--kafka-tls', { ca, cert, key }) : settings.kafkaTls,
    sasl: sasl ?? loadLogin(settings),
    timeoutSeconds: settings.kafkaTimeout,
  };
}

function loadLogin(settings: Settings): KafkaAccess['sasl'] {
  const { kafkaSasl: mechanism, kafkaUsername: username, kafkaPasswordFile } = settings;
  // Spaces may be part of a password, but the line break that an editor adds is not.
  const fromFile = readSettingFile('--kafka-password-file', kafkaPasswordFile);
  const password =
    fromFile?.replace(/^\ufeff|[\r\n]+$/g, '') ?? process.env.HALOGRAPH_KAFKA_PASSWORD;

  if (username && password) return { mechanism, username, password };
  if (!username && !password && mechanism === 'plain') return undefined;
  throw badInput(
    'SASL needs both --kafka-username and a password, in --kafka-password-file or ' +
      'HALOGRAPH_KAFKA_PASSWORD.',
  );
}

/** The checks on where a job asks to be published, none of which needs the network. */
import { badInput, quote } from '../../graph/errors.js';
import type { JobSpec, KafkaTarget } from '../../proto/generated/v1.js';
import { formatAddress, parseAddress } from '../rpc/address.js';
import type { KafkaAccess } from './settings.js';

export const FORMATS = ['protobuf', 'json'] as const;
const COMPRESSIONS = ['none', 'gzip'] as const;

const KAFKA_PORT = 9092;
const MOST_PARTITIONS = 1000;
const STATUS_SUFFIX = '-status';
/** Kafka allows 249 characters, and the companion's name is the longer. */
const LONGEST_TOPIC = 249 - STATUS_SUFFIX.length;

export const statusTopicOf = (topic: string): string => topic + STATUS_SUFFIX;

/** Gives each address one spelling, so that lists can be compared. */
export function parseBrokers(brokers: KafkaAccess['brokers']): string[] {
  const items = typeof brokers === 'string' ? brokers.split(',') : brokers;
  if (!Array.isArray(items)) throw badInput('Name the Kafka brokers, such as 127.0.0.1:9092.');

  const addresses = items.map((item) => {
    // The message must not repeat what may be a password.
    if (/@/.test(item)) throw badInput("A broker's address cannot hold a login. Write HOST:PORT.");
    try {
      return formatAddress(parseAddress(item.trim().toLowerCase(), KAFKA_PORT));
    } catch {
      const example = 'Write HOST:PORT, such as 127.0.0.1:9092.';
      throw badInput(`${quote(String(item))} is not a broker's address. ${example}`);
    }
  });
  return [...new Set(addresses)];
}

export function checkTopic(topic: string): void {
  if (!topic) throw badInput('Name the Kafka topic, with --topic NAME.');
  if (/^(?!\.\.?$|__)[\w.-]+$/.test(topic) && topic.length <= LONGEST_TOPIC) return;

  throw badInput(
    `${quote(String(topic))} cannot name a topic. Use up to ${LONGEST_TOPIC} letters, digits, ".", ` +
      '"-" and "_", and do not begin with "__".',
  );
}

type Given = Partial<Omit<KafkaTarget, 'brokers'>> & Partial<Pick<KafkaAccess, 'brokers'>>;

/** Checks a target and fills in its defaults. Whatever else `given` holds is left behind. */
export function resolveTarget(given: Given): KafkaTarget {
  const { brokers = [], topic = '', partitions = 0, everyEpochs = 0 } = given;
  checkTopic(topic);

  return {
    brokers: parseBrokers(brokers),
    topic,
    format: oneOf('format', given.format, FORMATS),
    compression: oneOf('compression', given.compression, COMPRESSIONS),
    partitions: whole("The topic's partition count", partitions, MOST_PARTITIONS),
    everyEpochs: whole('The number of epochs between snapshots', everyEpochs, 1e9),
  };
}

/**
 * The operator's access, narrowed to the target's brokers. Servers reach Kafka only through this,
 * so no request can lead one to an address that its operator has not listed.
 *
 * @param server - such as "The coordinator"
 */
export function accessFor(
  { brokers }: KafkaTarget,
  allowed: KafkaAccess | undefined,
  server: string,
): KafkaAccess {
  const listed = allowed ? parseBrokers(allowed.brokers) : [];
  if (!allowed || listed.length === 0) {
    throw badInput(
      `${server} was started without Kafka. Its operator can allow brokers with --kafka, or ` +
        'with the kafka option of startCluster.',
    );
  }

  const asked = parseBrokers(brokers);
  const stranger = asked.find((broker) => !listed.includes(broker));
  if (stranger) {
    throw badInput(
      `${server} may not connect to ${stranger}. Its operator has allowed ${listed.join(', ')} ` +
        '(--kafka).',
    );
  }
  return { ...allowed, brokers: asked.length > 0 ? asked : listed };
}

/** A snapshot's version is its epoch, so this is above them all. */
export function finalVersionOf({ kafka, optionsJson }: JobSpec): number {
  return (kafka?.everyEpochs ? Number(JSON.parse(optionsJson).epochs) : 0) + 1;
}

function oneOf(what: string, given: string | undefined, choices: readonly string[]): string {
  if (!given || choices.includes(given)) return given || choices[0];
  throw badInput(`The Kafka ${what} is ${quote(String(given))}. Choose ${choices.join(' or ')}.`);
}

function whole(what: string, value: number, most: number): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw badInput(`${what} is ${value}. Give a whole number from 1 to ${most}.`);
}

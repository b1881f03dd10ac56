/** The flags that say where results are published, and how to reach the brokers. */
import type { Command } from 'commander';
import type { PublishOptions, RunOptions } from '../client-sdk/index.js';
import { KAFKA_SETTINGS, type KafkaAccess } from '../gpu-worker/kafka/settings.js';
import { flagOf, resolveSettings } from '../gpu-worker/setting.js';
import { badInput } from '../graph/errors.js';
import { addSettingFlags, wholeNumber } from './flags.js';

export interface TopicFlags {
  readonly kafka?: string;
  readonly topic?: string;
  readonly kafkaFormat?: PublishOptions['format'];
  readonly kafkaCompression?: PublishOptions['compression'];
  readonly kafkaPartitions?: number;
  readonly publishEvery?: number;
}

export function addTopicFlags(command: Command): Command {
  return command
    .optionsGroup('Kafka:')
    .option('--topic <NAME>', 'Publish each row of the results to this topic')
    .option('--kafka-format <FORMAT>', 'protobuf (default) or json')
    .option('--kafka-compression <CODEC>', 'none (default) or gzip')
    .option('--kafka-partitions <N>', "For a new topic (default: the broker's)", wholeNumber);
}

/** @param help - for --kafka, which means something else to a client than to a server */
export function addAccessFlags(command: Command, help: string): Command {
  return addSettingFlags(command, { ...KAFKA_SETTINGS, kafka: { ...KAFKA_SETTINGS.kafka, help } });
}

export async function accessOf(flags: object): Promise<KafkaAccess | undefined> {
  const { loadKafkaAccess } = await import('../gpu-worker/kafka/load-access.js');
  return loadKafkaAccess(resolveSettings(KAFKA_SETTINGS, { ...flags }));
}

export function targetOf(flags: TopicFlags): Partial<PublishOptions> {
  const { kafka: brokers, topic, kafkaFormat: format, kafkaCompression: compression } = flags;
  const { kafkaPartitions: partitions, publishEvery: everyEpochs } = flags;
  return { brokers, topic, format, compression, partitions, everyEpochs };
}

/** @param isRemote - a standing cluster's servers have their own credentials */
export async function kafkaOptions(
  flags: TopicFlags,
  isRemote: boolean,
): Promise<RunOptions['kafka']> {
  const given = Object.keys(flags).filter((name) => /^(kafka|publishEvery)/.test(name));
  const { topic } = flags;
  if (topic === undefined) {
    if (given.length > 0) throw badInput(`${flagOf(given[0])} needs a topic. Add --topic NAME.`);
    return undefined;
  }
  if (!isRemote) return { ...targetOf(flags), ...(await accessOf(flags)), topic };

  const ignored = given.filter((name) => name !== 'kafka' && name in KAFKA_SETTINGS).map(flagOf);
  if (ignored.length > 0) {
    console.error(`Ignoring ${ignored.join(', ')}: a standing cluster has its own Kafka settings.`);
  }
  return { ...targetOf(flags), topic };
}

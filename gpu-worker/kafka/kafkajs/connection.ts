import kafkajs, { type Broker } from 'kafkajs';
import type { Fetched, KafkaConnection, KafkaRecord } from '../connection.js';
import { partitionOf } from '../partitioner.js';
import type { KafkaAccess } from '../settings.js';
import { Client } from './client.js';
import { rootOf, toFault } from './faults.js';

const GREETING_SECONDS = 8;
const REQUEST_SECONDS = 30;
const ALL_IN_SYNC = -1;
const READ_UNCOMMITTED = 0;
const BROKER_DEFAULT = -1;
const NO_SUCH_PARTITION = 2 ** 31 - 1;
const FETCH = { maxWaitTime: 200, maxBytes: 2 << 20, isolationLevel: READ_UNCOMMITTED };
const FETCH_PARTITION_BYTES = 1 << 20;

interface FetchedPartition {
  readonly partition: number;
  readonly highWatermark: string;
  readonly messages: readonly { offset: string; value: Buffer | null; isControlRecord: boolean }[];
}

export class KafkajsConnection implements KafkaConnection {
  private readonly client: Client;
  /** Ends each call that is under way, since kafkajs can lose track of one. */
  private readonly abandon = new Set<(error: Error) => void>();

  constructor(
    private readonly broker: string,
    access: KafkaAccess,
  ) {
    this.client = new Client(broker, access);
  }

  /** Resolves once the broker has answered and accepted the login. */
  greet(): Promise<void> {
    const { cluster } = this.client;
    const work = (): Promise<void> => cluster.connect().then(() => cluster.refreshMetadata());
    return this.call('connect', work, GREETING_SECONDS);
  }

  createTopic(topic: string, partitions: number): Promise<void> {
    const { admin } = this.client;
    const description = {
      topic,
      numPartitions: partitions || BROKER_DEFAULT,
      replicationFactor: BROKER_DEFAULT,
      configEntries: [{ name: 'cleanup.policy', value: 'compact' }],
    };
    return this.call(`create topic "${topic}"`, async () => {
      await admin.connect();
      await admin.createTopics({ topics: [description], waitForLeaders: false });
    });
  }

  checkWritable(topic: string): Promise<void> {
    return this.call(`write to topic "${topic}"`, async () => {
      // A broker checks the right to write before it looks for the partition.
      const partitions = [{ partition: NO_SUCH_PARTITION, messages: [{ value: '' }] }];
      await this.byLeader(topic, [0], (leader) =>
        leader.produce({ topicData: [{ topic, partitions }] }).catch((error) => {
          if (rootOf(error).type !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
        }),
      );
    });
  }

  offsets(topic: string, side: 'start' | 'end'): Promise<number[]> {
    const { cluster } = this.client;
    return this.call(`use topic "${topic}"`, async () => {
      await cluster.refreshMetadata();
      const length = await this.countPartitions(topic);
      const partitions = Array.from({ length }, (_, partition) => ({ partition }));

      const request = { topic, partitions, fromBeginning: side === 'start' };
      const [found] = await cluster.fetchTopicsOffset([request]);
      return found.partitions
        .sort((a, b) => a.partition - b.partition)
        .map(({ offset }) => Number(offset));
    });
  }

  send(topic: string, records: readonly KafkaRecord[], compression: string): Promise<void> {
    const { GZIP, None } = kafkajs.CompressionTypes;
    const options = { acks: ALL_IN_SYNC, compression: compression === 'gzip' ? GZIP : None };

    return this.call(`write to topic "${topic}"`, async () => {
      const count = await this.countPartitions(topic);
      const groups = Array.from({ length: count }, (): KafkaRecord[] => []);
      for (const record of records) groups[partitionOf(record.key, count)].push(record);

      const used = [...groups.keys()].filter((partition) => groups[partition].length > 0);
      await this.byLeader(topic, used, (leader, led) => {
        const partitions = led.map((partition) => ({ partition, messages: groups[partition] }));
        return leader.produce({ ...options, topicData: [{ topic, partitions }] });
      });
    });
  }

  fetch(topic: string, offsets: ReadonlyMap<number, number>): Promise<Fetched[]> {
    const fetchFrom = async (leader: Broker, led: number[]): Promise<FetchedPartition[]> => {
      const partitions = led.map((partition) => ({
        partition,
        fetchOffset: String(offsets.get(partition)),
        maxBytes: FETCH_PARTITION_BYTES,
      }));
      const { responses } = await leader.fetch({ ...FETCH, topics: [{ topic, partitions }] });
      return responses[0]?.partitions ?? [];
    };

    return this.call(`read topic "${topic}"`, async () => {
      const answers = await this.byLeader(topic, [...offsets.keys()], fetchFrom);
      return answers.flat().map((each) => unpack(each, offsets.get(each.partition) ?? 0));
    });
  }

  close(): void {
    for (const abandon of this.abandon) abandon(new Error('the connection was closed'));
    this.client.close();
  }

  private async countPartitions(topic: string): Promise<number> {
    const { cluster } = this.client;
    await cluster.addTargetTopic(topic);
    await cluster.refreshMetadataIfNecessary();
    return cluster.findTopicPartitionMetadata(topic).length;
  }

  private async byLeader<Result>(
    topic: string,
    partitions: number[],
    request: (leader: Broker, led: number[]) => Promise<Result>,
  ): Promise<Result[]> {
    const { cluster } = this.client;
    const count = await this.countPartitions(topic);
    if (partitions.some((each) => each >= count)) throw new Error('its partitions have changed');

    const leaders = Object.entries(cluster.findLeaderForPartitions(topic, partitions));
    return Promise.all(
      leaders.map(async ([nodeId, led]) => request(await cluster.findBroker({ nodeId }), led)),
    );
  }

  private call<Result>(
    action: string,
    work: () => Promise<Result>,
    seconds = REQUEST_SECONDS,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(deadline);
        this.abandon.delete(fail);
      };
      const fail = (error: unknown): void => {
        finish();
        reject(toFault(error, this.broker, action));
      };
      const deadline = setTimeout(fail, 1000 * seconds, new Error(`no answer in ${seconds} s`));

      this.abandon.add(fail);
      work().then(resolve, fail).then(finish);
    });
  }
}

/** A broker sends whole batches, which may begin before the offset that was asked for. */
function unpack({ partition, highWatermark, messages }: FetchedPartition, from: number): Fetched {
  const values: Buffer[] = [];
  let next = from;
  for (const { offset, value, isControlRecord } of messages) {
    const position = Number(offset);
    if (position < from) continue;

    next = position + 1;
    if (value && !isControlRecord) values.push(value);
  }
  return { partition, values, next, end: Number(highWatermark) };
}

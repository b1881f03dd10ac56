import type { Broker } from 'kafkajs';
import type { Fetched, KafkaConnection, KafkaRecord } from '../connection.js';
import { partitionOf } from '../partitioner.js';
import { decodeBatches, encodeBatch } from '../record-batch.js';
import type { KafkaAccess } from '../settings.js';
import { Client } from './client.js';
import { rootOf, toFault } from './faults.js';
import { fetchLogs, produce } from './requests.js';

const GREETING_SECONDS = 8;
const REQUEST_SECONDS = 30;
const BROKER_DEFAULT = -1;
const NO_SUCH_PARTITION = 2 ** 31 - 1;

export class KafkajsConnection implements KafkaConnection {
  private readonly client: Client;
  /** Ends each call that is under way, since kafkajs can lose track of one. */
  private readonly abandon = new Set<(error: Error) => void>();
  private fetches = 0;

  constructor(
    private readonly broker: string,
    access: KafkaAccess,
  ) {
    this.client = new Client(broker, access);
  }

  /** Resolves once the broker has answered and accepted the login. */
  greet(): Promise<void> {
    return this.call('connect', () => this.client.cluster.connect(), GREETING_SECONDS);
  }

  probe(topic: string): Promise<void> {
    const ask = (): Promise<void> =>
      this.client.cluster.addTargetTopic(topic).catch((error) => {
        if (!rootOf(error).type) throw error;
      });
    return this.call('connect', ask, GREETING_SECONDS);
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
      const nothing = { key: Buffer.alloc(0), value: Buffer.alloc(0) };
      const probe = { partition: NO_SUCH_PARTITION, log: await encodeBatch([nothing], 'none') };
      await this.byLeader(topic, [0], (leader) =>
        produce(leader, topic, [probe]).catch((error) => {
          if (rootOf(error).type !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
        }),
      );
    });
  }

  offsets(topic: string, side: 'start' | 'end'): Promise<number[]> {
    const { cluster } = this.client;
    return this.call(`use topic "${topic}"`, async () => {
      // With no topic named, kafkajs asks about all of them, and fails if any one is unwell.
      await cluster.addTargetTopic(topic);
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
    return this.call(`write to topic "${topic}"`, async () => {
      const count = await this.countPartitions(topic);
      const groups = Array.from({ length: count }, (): KafkaRecord[] => []);
      for (const record of records) groups[partitionOf(record.key, count)].push(record);

      const used = [...groups.keys()].filter((partition) => groups[partition].length > 0);
      await this.byLeader(topic, used, async (leader, led) => {
        const logs = led.map(async (partition) => ({
          partition,
          log: await encodeBatch(groups[partition], compression),
        }));
        await produce(leader, topic, await Promise.all(logs));
      });
    });
  }

  fetch(topic: string, offsets: readonly number[]): Promise<Fetched[]> {
    const fetchFrom = async (leader: Broker, led: number[]): Promise<Fetched[]> => {
      // A broker fills its answer from the first partitions, so each gets a turn at the front.
      const turn = this.fetches % led.length;
      const order = [...led.slice(turn), ...led.slice(0, turn)];
      const asked = order.map((partition) => [partition, offsets[partition]] as const);

      const fetched: Fetched[] = [];
      for (const { partition, log, end } of await fetchLogs(leader, topic, asked)) {
        fetched.push({ partition, end, ...(await decodeBatches(log, offsets[partition])) });
      }
      return fetched;
    };

    this.fetches++;
    return this.call(`read topic "${topic}"`, async () =>
      (await this.byLeader(topic, [...offsets.keys()], fetchFrom)).flat(),
    );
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

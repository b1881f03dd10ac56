/**
 * Produce and Fetch, sent over kafkajs's connections with the record batches left as bytes. This
 * reaches into the package, whose version is pinned for that reason.
 */
import { createRequire } from 'node:module';
import type { Broker } from 'kafkajs';

const internal = (path: string) => createRequire(import.meta.url)(`kafkajs/src/protocol/${path}`);
const Encoder = internal('encoder');
const Decoder = internal('decoder');
const { createErrorFromCode } = internal('error');
const produceResponse = internal('requests/produce/v7/response');
const fetchRequest = internal('requests/fetch/v11/request');

const ALL_IN_SYNC = -1;
const REPLICATION_MS = 25_000;
const FETCH = { replicaId: -1, maxWaitTime: 200, minBytes: 1, maxBytes: 2 << 20 };
const FETCH_PARTITION_BYTES = 1 << 20;
/** Halograph uses no transactions, and another program's should not hold a reader up. */
const READ_UNCOMMITTED = 0;

export interface PartitionLog {
  readonly partition: number;
  /** Record batches, one after another. */
  readonly log: Buffer;
}

interface FetchedLog extends PartitionLog {
  readonly errorCode: number;
  readonly end: number;
}

function send<Answer>(broker: Broker, request: object, response: object): Promise<Answer> {
  type Pooled = { connectionPool: { send(exchange: object): Promise<Answer> } };
  return (broker as unknown as Pooled).connectionPool.send({ request, response });
}

export async function produce(
  leader: Broker,
  topic: string,
  logs: readonly PartitionLog[],
): Promise<void> {
  const encode = async (): Promise<unknown> => {
    const body = new Encoder(logs.reduce((bytes, { log }) => bytes + log.length, 511));
    body.writeString(null).writeInt16(ALL_IN_SYNC).writeInt32(REPLICATION_MS);
    body.writeInt32(1).writeString(topic).writeInt32(logs.length);
    for (const { partition, log } of logs) body.writeInt32(partition).writeBytes(log);
    return body;
  };
  await send(leader, { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode }, produceResponse);
}

/** @param offsets - pairs of a partition and where to read it from. The first are served first. */
export function fetchLogs(
  leader: Broker,
  topic: string,
  offsets: readonly (readonly [number, number])[],
): Promise<FetchedLog[]> {
  const partitions = offsets.map(([partition, offset]) => ({
    partition,
    fetchOffset: String(offset),
    maxBytes: FETCH_PARTITION_BYTES,
  }));
  const topics = [{ topic, partitions }];
  const request = fetchRequest({ ...FETCH, isolationLevel: READ_UNCOMMITTED, topics });
  return send(leader, request, { decode: decodeFetch, parse: checkFetch });
}

interface FetchAnswer {
  /** kafkajs holds its next request back by this many milliseconds, to keep within a quota. */
  readonly clientSideThrottleTime: number;
  readonly errorCode: number;
  readonly logs: FetchedLog[];
}

function decodeFetch(bytes: Buffer): FetchAnswer {
  const decoder = new Decoder(bytes);
  const readPartition = (): FetchedLog => {
    const partition = decoder.readInt32();
    const errorCode = decoder.readInt16();
    const end = Number(decoder.readInt64().toString());
    // The last stable and the first offset, the aborted transactions and the preferred replica.
    decoder.forward(16);
    decoder.forward(16 * Math.max(0, decoder.readInt32()) + 4);
    return { partition, errorCode, end, log: decoder.readBytes() ?? Buffer.alloc(0) };
  };
  const readTopic = (): FetchedLog[] => {
    decoder.readString();
    return decoder.readArray(readPartition);
  };

  const clientSideThrottleTime = decoder.readInt32();
  const errorCode = decoder.readInt16();
  // The id of a fetch session, which was not asked for.
  decoder.forward(4);
  return { clientSideThrottleTime, errorCode, logs: decoder.readArray(readTopic).flat() };
}

function checkFetch(answer: FetchAnswer): FetchedLog[] {
  const failed = [answer, ...answer.logs].find(({ errorCode }) => errorCode !== 0);
  if (failed) throw createErrorFromCode(failed.errorCode);
  return answer.logs;
}

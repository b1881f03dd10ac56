/**
 * Kafka's record batch, version 2. kafkajs has its own codec, but that allocates two buffers for
 * each record and copies it seven times, which was four fifths of the time that publishing took.
 */
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { KafkaFault, type KafkaRecord } from './connection.js';
import { crc32c } from './crc32c.js';

/** Where each field of the header begins. */
const AT = {
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  lastTimestamp: 35,
  producer: 43,
  count: 57,
  records: 61,
};

const MAGIC = 2;
const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
const CODEC_BITS = 7;
const CONTROL_BIT = 0x20;
/** Four varints, and a byte each for the attributes, the time and the count of headers. */
const MOST_FRAMING = 4 * 5 + 3;
const LARGEST_INFLATED = 256 << 20;

export async function encodeBatch(
  records: readonly KafkaRecord[],
  compression: string,
): Promise<Buffer> {
  const plain = layOut(records);
  const zipped =
    compression === 'gzip' && (await promisify(gzip)(plain.subarray(AT.records), { level: 1 }));
  const batch = zipped ? Buffer.concat([plain.subarray(0, AT.records), zipped]) : plain;

  const now = BigInt(Date.now());
  batch.fill(0, 0, AT.records);
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch[AT.magic] = MAGIC;
  batch.writeInt16BE(CODECS.indexOf(zipped ? 'gzip' : 'none'), AT.attributes);
  batch.writeInt32BE(records.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(now, AT.firstTimestamp);
  batch.writeBigInt64BE(now, AT.lastTimestamp);
  // The producer's id, epoch and sequence number are all −1, for none.
  batch.fill(0xff, AT.producer, AT.count);
  batch.writeInt32BE(records.length, AT.count);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc);
  return batch;
}

/** The records, after room for the header. */
function layOut(records: readonly KafkaRecord[]): Buffer {
  let most = AT.records;
  for (const { key, value } of records) most += key.length + value.length + MOST_FRAMING;

  const out = Buffer.allocUnsafe(most);
  let at = AT.records;
  for (let delta = 0; delta < records.length; delta++) {
    const { key, value } = records[delta];
    const varints = varintBytes(delta) + varintBytes(key.length) + varintBytes(value.length);
    at = writeVarint(out, at, 3 + varints + key.length + value.length);
    at = out.writeUInt16BE(0, at);
    at = writeVarint(out, writeVarint(out, at, delta), key.length);
    out.set(key, at);
    at = writeVarint(out, at + key.length, value.length);
    out.set(value, at);
    at = out.writeUInt8(0, at + value.length);
  }
  return out.subarray(0, at);
}

/** Kafka's varints are zigzag-coded, which doubles a number that is not negative. */
const varintBytes = (value: number): number => Math.ceil((33 - Math.clz32(value)) / 7);

function writeVarint(out: Buffer, start: number, value: number): number {
  let at = start;
  let rest = 2 * value;
  for (; rest > 127; rest >>>= 7) out[at++] = rest | 128;
  out[at] = rest;
  return at + 1;
}

/**
 * The values from offset `from` on. A broker sends whole batches, so the first may begin earlier,
 * and it may cut the last one short.
 *
 * @returns also the offset after the last whole batch, which compaction may have emptied
 */
export async function decodeBatches(
  log: Buffer,
  from: number,
): Promise<{ values: Buffer[]; next: number }> {
  const values: Buffer[] = [];
  let next = from;

  for (let rest = log; rest.length > AT.magic; ) {
    const size = AT.leaderEpoch + rest.readUInt32BE(AT.length);
    if (size > rest.length) break;
    const batch = rest.subarray(0, size);
    rest = rest.subarray(size);

    // An older format has its last offset here, and nothing that Halograph wrote.
    const first = Number(batch.readBigInt64BE(0));
    const isCurrent = batch[AT.magic] === MAGIC;
    next = Math.max(next, first + (isCurrent ? batch.readInt32BE(AT.lastOffsetDelta) : 0) + 1);
    if (!isCurrent || batch.readInt16BE(AT.attributes) & CONTROL_BIT) continue;

    readValues(await recordsOf(batch), from - first, values);
  }
  return { values, next };
}

async function recordsOf(batch: Buffer): Promise<Buffer> {
  if (crc32c(batch.subarray(AT.attributes)) !== batch.readUInt32BE(AT.crc)) {
    throw new KafkaFault('unavailable', 'Kafka sent a batch that fails its checksum.');
  }

  const stored = batch.subarray(AT.records);
  const codec = CODECS[batch.readInt16BE(AT.attributes) & CODEC_BITS];
  if (codec === 'none') return stored;
  if (codec === 'gzip') return promisify(gunzip)(stored, { maxOutputLength: LARGEST_INFLATED });
  throw new KafkaFault(
    'failed',
    `The topic holds records compressed with ${codec}, and Halograph reads only gzip. Set the ` +
      "topic's compression.type to producer or gzip.",
  );
}

function readValues(records: Buffer, firstDelta: number, values: Buffer[]): void {
  let at = 0;
  // A time's delta may have more than 32 bits, but only its length matters here.
  const varint = (): number => {
    let bits = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) {
      byte = records[at++];
      bits |= (byte & 127) << shift;
    }
    return (bits >>> 1) ^ -(bits & 1);
  };

  while (at < records.length) {
    const size = Math.max(0, varint());
    const end = at++ + size;
    varint();
    const delta = varint();
    const keyBytes = Math.max(0, varint());
    at += keyBytes;

    // A length of −1 marks a deletion.
    const valueBytes = varint();
    if (delta >= firstDelta && valueBytes >= 0) values.push(records.subarray(at, at + valueBytes));
    at = end;
  }
}

// Our codec for Kafka's record batches, against the one in kafkajs.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import fc from 'fast-check';
import { crc32c } from '../../dist/gpu-worker/kafka/crc32c.js';
import { decodeBatches, encodeBatch } from '../../dist/gpu-worker/kafka/record-batch.js';

const internal = (path) => createRequire(import.meta.url)(`kafkajs/src/protocol/${path}`);
const Decoder = internal('decoder');
const decodeTheirs = internal('recordBatch/v0/decoder');
const { RecordBatch } = internal('recordBatch/v0');
const Record = internal('recordBatch/record/v0');

const SEEDED = { seed: 6, numRuns: 40 };
/** Either side of where a varint grows. */
const bytes = fc
  .tuple(fc.constantFrom(0, 1, 50, 63, 64, 8191, 8192), fc.nat(255))
  .map(([length, byte]) => Buffer.alloc(length, byte));
const records = fc.array(fc.record({ key: bytes, value: bytes }), {
  minLength: 1,
  maxLength: 70,
  size: 'max',
});

async function theirBatch(firstOffset, entries, options = {}) {
  const lastOffsetDelta = entries.at(-1)?.offsetDelta;
  const batch = { firstOffset, lastOffsetDelta, records: entries.map(Record), ...options };
  return (await RecordBatch(batch)).buffer;
}

test('the checksum is CRC-32C at any length and alignment', () => {
  assert.equal(crc32c(Buffer.from('123456789')), 0xe3069283);
  const check = (data, start) =>
    crc32c(data.subarray(start)) === internal('recordBatch/crc32C')(data.subarray(start));
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 3, maxLength: 99, size: 'max' }), fc.nat(3), check),
    SEEDED,
  );
});

test('kafkajs reads the batches that we write', async () => {
  const check = async (sent, compression) => {
    const batch = await decodeTheirs(new Decoder(await encodeBatch(sent, compression)));
    assert.deepEqual(
      batch.records.map(({ key, value, offset }) => [key, value, Number(offset)]),
      sent.map(({ key, value }, offset) => [key, value, offset]),
    );
  };
  await fc.assert(fc.asyncProperty(records, fc.constantFrom('none', 'gzip'), check), SEEDED);
});

test("we read kafkajs's batches from any offset, past gaps, deletions and a cut end", async () => {
  const entry = (offsetDelta, value, more) => ({ offsetDelta, key: 'k', value, ...more });
  const odd = { key: null, headers: { a: 'b' }, timestampDelta: 2 ** 40 };
  const log = Buffer.concat([
    await theirBatch(10, [entry(0, 'a'), entry(3, 'b', odd), entry(4, null), entry(7, 'c')]),
    await theirBatch(20, [entry(0, 'd')], { compression: 1 }),
    await theirBatch(21, [], { lastOffsetDelta: 8 }),
    (await theirBatch(30, [entry(0, 'e')])).subarray(0, -1),
  ]);

  for (const [from, expected] of [
    [0, 'abcd'],
    [13, 'bcd'],
    [14, 'cd'],
    [25, ''],
  ]) {
    const { values, next } = await decodeBatches(log, from);
    assert.deepEqual([values.join(''), next], [expected, 30]);
  }

  log[70] ^= 1;
  await assert.rejects(decodeBatches(log, 0), /checksum/);
});

import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import kafkajs from 'kafkajs';
import protobuf from 'protobufjs';
import { SeenRows } from '../../dist/client-sdk/kafka/seen-rows.js';
import { loadKafkaAccess } from '../../dist/gpu-worker/kafka/load-access.js';
import { partitionOf } from '../../dist/gpu-worker/kafka/partitioner.js';
import { sendRows } from '../../dist/gpu-worker/kafka/send-rows.js';
import { KAFKA_SETTINGS } from '../../dist/gpu-worker/kafka/settings.js';
import { accessFor, resolveTarget } from '../../dist/gpu-worker/kafka/target.js';
import { decodeRow, rowEncoder } from '../../dist/gpu-worker/rows/codec.js';
import { storedRange } from '../../dist/gpu-worker/rows/source.js';
import { resolveSettings } from '../../dist/gpu-worker/setting.js';
import { NodeIds } from '../../dist/graph/node-ids.js';
import { scratchFolder, writeNpy } from '../support/result-files.js';

const SEEDED = { seed: 6, numRuns: 200 };
const PROTO = join(import.meta.dirname, '..', '..', 'proto', 'halograph', 'v1', 'result.proto');

// JSON has no negative zero.
const float = fc.float({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const text = fc.string({ unit: 'grapheme', minLength: 1 });
const count = fc.nat(2 ** 31 - 1);
const anyRow = fc.record(
  {
    node: text,
    embedding: fc.array(float).map((values) => new Float32Array(values)),
    job: text,
    version: count,
    final: fc.boolean(),
    index: count,
    prediction: fc.oneof(text, float),
    cluster: count,
    score: float,
  },
  {
    requiredKeys: ['node', 'embedding', 'job', 'version', 'final', 'index'],
    noNullPrototype: true,
  },
);

describe('the record', () => {
  it('comes back the same from either format', () => {
    const check = (row, format) => assert.deepEqual(decodeRow(rowEncoder(format, row)(row)), row);
    fc.assert(fc.property(anyRow, fc.constantFrom('protobuf', 'json'), check), SEEDED);
  });

  it('agrees both ways with a codec made from the .proto file', () => {
    const type = protobuf.loadSync(PROTO).lookupType('ResultRow');
    const plain = (message) => type.toObject(message, { defaults: true });
    const check = (row) => {
      const { prediction, embedding, ...fields } = row;
      const name = typeof prediction === 'string' ? 'predictedClass' : 'predictedValue';
      const message = type.fromObject({ ...fields, embedding: [...embedding], [name]: prediction });

      assert.deepEqual(plain(type.decode(rowEncoder('protobuf', row)(row))), plain(message));
      assert.deepEqual(decodeRow(type.encode(message).finish()), row);
    };
    fc.assert(fc.property(anyRow, check), SEEDED);
  });

  it('skips fields from a later release, and never throws on arbitrary bytes', () => {
    const [row] = fc.sample(anyRow, SEEDED);
    const later = protobuf.Writer.create()
      .uint32((40 << 3) | 2)
      .string('new')
      .finish();
    assert.deepEqual(decodeRow(Buffer.concat([later, rowEncoder('protobuf', row)(row)])), row);
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => void decodeRow(bytes)),
      SEEDED,
    );
  });

  it("goes to the partition that kafkajs's port of the Java partitioner picks", () => {
    const reference = kafkajs.Partitioners.DefaultPartitioner();
    const check = (bytes, length) => {
      const key = Buffer.from(bytes);
      const partitionMetadata = Array.from({ length }, (_, partitionId) => ({ partitionId }));
      assert.equal(partitionOf(key, length), reference({ partitionMetadata, message: { key } }));
    };
    const keys = fc.uint8Array({ minLength: 1, maxLength: 40 });
    fc.assert(fc.property(keys, fc.integer({ min: 1, max: 64 }), check), SEEDED);
  });

  it('is let through once for each version, as by a set', () => {
    const check = (arrivals, rowsKnownAt) => {
      const [seen, reference] = [new SeenRows(), new Set()];
      for (const [step, [version, index]] of arrivals.entries()) {
        if (step === rowsKnownAt) seen.expect(1, 12);
        assert.equal(seen.add(version, index), !reference.has(`${version} ${index}`));
        reference.add(`${version} ${index}`);
      }
    };
    const arrivals = fc.array(fc.tuple(fc.nat(1), fc.nat(11)), { minLength: 150, maxLength: 200 });
    fc.assert(fc.property(arrivals, fc.nat(150), check), { ...SEEDED, numRuns: 30 });
  });
});

describe('sending rows', () => {
  it('keeps a few bounded batches in flight, however slow the broker is', async () => {
    const [rows, width] = [6000, 256];
    const values = Float32Array.from({ length: rows * width }, (_, i) => i);
    const path = writeNpy(join(scratchFolder(), 'embeddings.npy'), { rows, width, values });
    const source = storedRange(NodeIds.range(rows), { rows, width }, path, [10, rows]);

    const received = [];
    let [unacknowledged, most] = [0, 0];
    const send = async (_topic, records) => {
      const bytes = records.reduce((sum, { value }) => sum + value.length, 0);
      assert.ok(bytes < 1e6);
      unacknowledged += bytes;
      most = Math.max(most, unacknowledged);
      await new Promise((resolve) => setTimeout(resolve, 30));
      unacknowledged -= bytes;
      received.push(...records.map(({ value }) => decodeRow(value)));
    };
    await sendRows({ persist: (work) => work({ send }) }, source, {
      target: resolveTarget({ topic: 'any' }),
      stamp: { job: 'job', version: 1, final: true },
      onAcknowledged() {},
    });

    assert.ok(most < 2e6, `${most} bytes were in flight`);
    assert.equal(new Set(received.map(({ node }) => node)).size, rows - 10);
    assert.ok(received.every(({ node, embedding }) => embedding[1] === node * width + 1));
  });
});

describe('Kafka settings', () => {
  const load = (flags) => loadKafkaAccess(resolveSettings(KAFKA_SETTINGS, flags, {}));

  it("narrow a job to the operator's brokers, however they are spelled", () => {
    const allowed = load({ kafka: 'One.example, two.example:9093,[::1]' });
    const brokersFor = (brokers) =>
      accessFor(resolveTarget({ brokers, topic: 't' }), allowed, 'It').brokers;

    assert.deepEqual(brokersFor([]), ['one.example:9092', 'two.example:9093', '[::1]:9092']);
    assert.deepEqual(brokersFor('ONE.example:9092'), ['one.example:9092']);
    for (const stranger of ['two.example', 'one.example.net', 'one.example,other']) {
      assert.throws(() => brokersFor(stranger), /may not connect/);
    }
  });

  it('take the password from a file, less its line break', () => {
    const kafkaPasswordFile = join(scratchFolder(), 'password');
    writeFileSync(kafkaPasswordFile, ' pass word \r\n');
    const { sasl } = load({ kafka: 'broker', kafkaUsername: 'ada', kafkaPasswordFile });
    assert.deepEqual(sasl, { mechanism: 'plain', username: 'ada', password: ' pass word ' });
    assert.throws(() => load({ kafka: 'broker', kafkaPasswordFile }), /--kafka-username/);
  });

  it('refuse a bad target, repeat no secret, and pass none on', () => {
    for (const topic of ['', 'a b', '..', '__consumer_offsets', 'x'.repeat(243)]) {
      assert.throws(() => resolveTarget({ topic }), { code: 'bad-input' });
    }
    assert.throws(() => resolveTarget({ topic: 't', format: 'avro' }), /protobuf or json/);
    assert.throws(
      () => resolveTarget({ topic: 't', brokers: 'ada:secret@host' }),
      ({ message }) => /login/.test(message) && !message.includes('secret'),
    );
    const target = resolveTarget({ topic: 't', sasl: { password: 'secret' } });
    assert.doesNotMatch(JSON.stringify(target), /secret/);
  });
});

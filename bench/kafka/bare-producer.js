// A plain kafkajs producer that sends ready-made records, in batches like a worker's.
import { randomBytes } from 'node:crypto';
import kafkajs from 'kafkajs';

const BATCH = 800;
const IN_FLIGHT = 3;
/** A million records in memory would slow it with garbage collection, so it repeats these. */
const READY_BATCHES = 20;

const [broker, topic, rows, recordBytes] = process.argv.slice(2);
const batches = Array.from({ length: READY_BATCHES }, (_, batch) =>
  Array.from({ length: BATCH }, (_, row) => ({
    key: Buffer.from(String(100_000 + batch * BATCH + row)),
    value: randomBytes(Number(recordBytes)),
  })),
);

const producer = new kafkajs.Kafka({ brokers: [broker], logLevel: 0 }).producer();
await producer.connect();

const start = performance.now();
let next = 0;
async function sendUntilDone() {
  while (next * BATCH < rows) {
    const messages = batches[next % READY_BATCHES].slice(0, rows - next++ * BATCH);
    await producer.send({ topic, messages, acks: -1 });
  }
}
await Promise.all(Array.from({ length: IN_FLIGHT }, sendUntilDone));

console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000 }));
await producer.disconnect();

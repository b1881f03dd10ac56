// npm run bench -- kafka [ROWS [ROUNDS]]
// A worker publishing a real job's embeddings, and the SDK consuming them, against bare kafkajs
// loops and Kafka's own producer benchmark. All share one local broker and the machine's cores.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster } from '../dist/client-sdk/index.js';
import { rowEncoder } from '../dist/gpu-worker/rows/codec.js';
import { Broker, java } from '../scripts/kafka/broker.js';
import { asAdmin } from '../test/integration/kafka/support.js';
import { childrenOf, residentBytes } from '../test/support/processes.js';
import { median, runCommand } from './support/measure.js';
import { times } from './support/table.js';

const WIDTH = 128;
const PARTITIONS = 4;
/** A worker gives back its compute memory after 2 s of rest. */
const REST_MS = 3000;

async function runEnd(script, ...args) {
  const path = join(import.meta.dirname, 'kafka', script);
  return JSON.parse((await runCommand(process.execPath, [path, ...args.map(String)])).stdout);
}

/** The worker's peak memory is taken over the first quarter of the rows, and over all. */
async function publish(job, topic, rows) {
  const [worker] = childrenOf(process.pid, 'worker-main');
  const memory = { early: 0, peak: 0 };
  const sample = ({ done }) => {
    memory.peak = Math.max(memory.peak, residentBytes(worker));
    if (done <= rows / 4) memory.early = memory.peak;
  };

  await job.on('progress', sample).publish({ topic });
  job.off('progress', sample);
  return { seconds: (await job.wait()).seconds.publish, ...memory };
}

/** It is given a ready-made payload too, and batches as large as ours. */
async function javaProducer({ address, folder }, topic, rows, recordBytes) {
  const payload = join(folder, 'payload');
  writeFileSync(payload, 'x'.repeat(recordBytes));
  const settings = [`bootstrap.servers=${address}`, 'acks=all', 'batch.size=131072', 'linger.ms=5'];
  const tool = await java([
    'org.apache.kafka.tools.ProducerPerformance',
    ...['--topic', topic, '--num-records', String(rows), '--throughput', '-1'],
    ...['--payload-file', payload, '--producer-props', ...settings],
  ]);
  await tool.ended;

  const total = new RegExp(`^${rows} records sent, ([\\d.]+) records/sec.*99th`, 'm');
  const [, rate] = total.exec(tool.output) ?? [];
  if (!rate) throw new Error(`Kafka's benchmark failed:\n${tool.output}`);
  return { seconds: rows / Number(rate) };
}

async function runRound(broker, job, name, rows) {
  const { address } = broker;
  const topics = ['ours', 'bare', 'java'].map((who) => `${who}-${name}`);
  const described = topics.map((topic) => ({ topic, numPartitions: PARTITIONS }));
  await asAdmin(address, (admin) =>
    admin.createTopics({ topics: described, waitForLeaders: false }),
  );

  const sample = job.results();
  const { value: row } = await sample.next();
  await sample.return();
  const recordBytes = rowEncoder('protobuf', row)({ ...row, node: `${rows}`, index: rows }).length;

  const round = {
    publish: await publish(job, topics[0], rows),
    bareProducer: await runEnd('bare-producer.js', address, topics[1], rows, recordBytes),
    java: await javaProducer(broker, topics[2], rows, recordBytes),
    consume: await runEnd('consumer.js', address, topics[0], rows),
    bareConsumer: await runEnd('bare-consumer.js', address, topics[0], rows),
  };
  await asAdmin(address, (admin) => admin.deleteTopics({ topics }));
  console.error(JSON.stringify(round));
  return round;
}

function tabulate(rounds, rows) {
  const of = (read) => median(rounds.map(read));
  const rate = (who) => `${Math.round(rows / of((round) => round[who].seconds) / 1000)}k rows/s`;
  const race = (measure, ours, peer, target) => {
    const ratio = times(of((round) => round[peer].seconds / round[ours].seconds));
    return { measure, ours: rate(ours), peer: rate(peer), ratio, target };
  };
  const memory = (measure, who) => {
    const [early, peak] = ['early', 'peak'].map((when) => of((round) => round[who][when]) / 1e6);
    return { measure, ours: `${Math.round(early)} MB, ${Math.round(peak)} MB`, target: 'flat' };
  };

  return [
    race('Publishing, against a bare kafkajs producer', 'publish', 'bareProducer', '0.9×'),
    race("Publishing, against Kafka's ProducerPerformance", 'publish', 'java'),
    race('Consuming, against a bare kafkajs consumer', 'consume', 'bareConsumer', '0.9×'),
    memory("The worker's peak memory after a quarter of the rows, and all", 'publish'),
    memory("The consumer's", 'consume'),
  ];
}

export default async function kafka([rowCount = 1e6, roundCount = 3]) {
  const rows = Number(rowCount);
  const folder = mkdtempSync(join(tmpdir(), 'halograph-kafka-bench-'));
  const properties = { 'log.segment.delete.delay.ms': 0 };
  const broker = await Broker.start(folder, { javaFlags: [], properties });
  const cluster = await startCluster({ kafka: { brokers: broker.address } });

  try {
    const sources = Int32Array.from({ length: rows }, (_, node) => node);
    const ring = { sources, targets: sources.map((node) => (node + 1) % rows) };
    const job = await cluster.submit('fastrp', ring, { options: { dimensions: WIDTH } });
    await job.wait();
    await Promise.all([
      sleep(REST_MS),
      runEnd('bare-producer.js', broker.address, 'warm-up', 1e5, 550),
    ]);

    const rounds = [];
    for (let round = 0; round < Number(roundCount); round++) {
      rounds.push(await runRound(broker, job, round, rows));
    }
    return tabulate(rounds, rows);
  } finally {
    await Promise.all([cluster.close(), broker.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }
}

// Real processes are killed part-way through a publication. Servers reach the broker through a
// gate, which holds the publication still for the blow; consumers reach it directly.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { consume, run } from '../../../dist/client-sdk/index.js';
import { Broker } from '../../../scripts/kafka/broker.js';
import { until } from '../../support/processes.js';
import { scratchFolder, writeEdges } from '../../support/result-files.js';
import { progressOf, StandingCluster } from '../../support/standing-cluster.js';
import { Gate } from './gate.js';
import { assertMatchesFiles, collect, kcat, labelledRing, ring } from './support.js';

/** About 6 MB of records, of which the gate lets half through. */
const NODES = 20_000;
const options = { dimensions: 64 };
const HALFWAY = 3e6;

describe('a publication under faults', { timeout: 600_000 }, () => {
  let gate;
  let broker;
  let cluster;

  before(async () => {
    gate = await Gate.start();
    broker = await Broker.start(scratchFolder(), {
      listeners: { GATED: 'PLAINTEXT' },
      advertised: { GATED: gate.address },
    });
    gate.target = Number(broker.addresses.GATED.split(':')[1]);

    const kafka = ['--kafka', gate.address, '--kafka-timeout', 300];
    const flags = [...kafka, '--checkpoint-interval', 0, '--replacement-wait', 0];
    cluster = await StandingCluster.start({ workers: 2, flags, workerFlags: kafka });
  });
  after(() => Promise.all([cluster?.stop(), broker?.stop()]));

  const rowsOf = (topic, job) =>
    collect(consume({ brokers: broker.address, topic, job, timeoutSeconds: 300 }));
  const countRecords = async (topic) => (await kcat(broker.address, topic, '-f', '%o\n')).length;
  const killAWorker = () => cluster.killWorker([...cluster.workers.values()][0]);

  /** Strikes halfway, and checks that a consumer that ran throughout got each node once. */
  async function survives(topic, strike) {
    const shut = gate.shutAfter(HALFWAY);
    const job = await cluster.client.submit('fastrp', ring(NODES), { options, kafka: { topic } });
    const consuming = rowsOf(topic, job.id);
    await shut;
    await until('a first record', () => countRecords(topic));
    await strike();
    gate.open();

    const out = scratchFolder();
    const report = await job.save(out);
    assertMatchesFiles(await consuming, out);
    assert.equal(report.attempts, 1, 'the job was computed again');
    assert.equal(report.published.rows, NODES);
    return job.status();
  }

  it('loses no node and repeats none when a worker is killed', async () => {
    const { attempts } = await survives('worker', killAWorker);
    assert.equal(attempts, 2);
    assert.ok((await countRecords('worker')) > NODES, 'the topic should hold repeats');
    await cluster.addWorker();
  });

  it('does the same when the coordinator is killed', async () => {
    const { attempts } = await survives('coordinator', async () => {
      await cluster.killCoordinator();
      await cluster.startCoordinator();
      await until('the workers', async () => (await cluster.members()).length === 2);
    });
    assert.equal(attempts, 2);
  });

  it('streams rows over gRPC across a restart of the coordinator', async () => {
    // Far more than gRPC will buffer.
    const options = { dimensions: 1024, weights: [1] };
    const job = await cluster.client.submit('fastrp', ring(12_000), { options });

    let expected = 0;
    for await (const { index } of job.results()) {
      assert.equal(index, expected++);
      if (index !== 0) continue;
      await cluster.killCoordinator();
      await cluster.startCoordinator();
    }
    assert.equal(expected, 12_000);
    await until('the workers', async () => (await cluster.members()).length === 2);
  });

  it('completes every snapshot when a worker is killed during one', async () => {
    const kafka = { topic: 'training', everyEpochs: 2 };
    const training = { options: { epochs: 6, patience: 0 }, kafka };
    const job = await cluster.client.submit('gcn', labelledRing(2000), training);
    // A snapshot is over 100 kB, so the gate shuts during the first or the second.
    const shut = gate.shutAfter(200_000);
    const consuming = rowsOf('training', job.id);
    await shut;
    await killAWorker();
    gate.open();

    assert.equal((await job.wait()).attempts, 2);
    const rows = await consuming;
    assert.equal(new Set(rows.map(({ version, node }) => `${version} ${node}`)).size, 4 * 2000);
    assert.equal(rows.length, 4 * 2000);
  });

  it('keeps the results of a job that is cancelled while it publishes', async () => {
    const shut = gate.shutAfter(HALFWAY);
    const kafka = { topic: 'cancelled' };
    const job = await cluster.client.submit('fastrp', ring(NODES), { options, kafka });
    const publishing = progressOf(job, ({ phase }) => phase === 'publishing');
    const waiting = assert.rejects(job.wait(), {
      code: 'cancelled',
      message: /results are stored/,
    });
    await Promise.all([shut, publishing]);
    await job.cancel();
    gate.open();

    await waiting;
    assert.equal((await collect(job.results())).length, NODES);
  });

  it('outlasts a restart of the broker, and lets a run that gave up publish later', async () => {
    const folder = scratchFolder();
    const { sources, targets } = ring(NODES);
    const graph = writeEdges(
      join(folder, 'edges.csv'),
      sources.map((id, i) => [id, targets[i]]),
    );
    const kafka = { brokers: gate.address, topic: 'local', timeoutSeconds: 1 };
    const local = { options, kafka, out: join(folder, 'out') };

    const { attempts } = await survives('restart', async () => {
      // Both share one outage. The cluster's publication stays held while the local one begins.
      const shut = gate.shutAfter(HALFWAY);
      const failing = assert.rejects(
        run('fastrp', graph, local),
        /Cannot reach Kafka.*Repeat the run/,
      );
      await shut;
      await broker.stop();
      await failing;
      assert.ok(readdirSync(local.out).includes('embeddings.npy'));
      gate.open();
      await broker.resume();
    });
    assert.equal(attempts, 1);

    const phases = new Set();
    await run('fastrp', graph, { ...local, onProgress: ({ phase }) => phases.add(phase) });
    assert.ok(phases.has('publishing') && !phases.has('hops'), [...phases].join());
    assertMatchesFiles(await rowsOf('local'), local.out);
    assert.ok(!readdirSync(local.out).some((name) => name.startsWith('.')));
  });
});

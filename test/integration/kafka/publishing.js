import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { consume } from '../../../dist/client-sdk/index.js';
import { withKafka } from '../../../dist/gpu-worker/kafka/link.js';
import { markedPaths, writeTu } from '../../support/collections.js';
import { halograph } from '../../support/processes.js';
import { readColumns, scratchFolder, writeEdges } from '../../support/result-files.js';
import * as support from './support.js';

const { asAdmin, assertMatchesFiles, collect, kcat, labelledRing, ring, statusesOf } = support;

export function publishingSuite(world) {
  it('writes JSON that kcat reads, in the partitions that the Java partitioner picks', async () => {
    const { brokers } = world;
    const folder = scratchFolder();
    const { sources, targets } = ring(200, (node) => ['007', 'é', '世界', ''][node % 4] + node);
    const graph = writeEdges(
      join(folder, 'edges.csv'),
      sources.map((id, i) => [id, targets[i]]),
    );
    const out = join(folder, 'out');

    const kafka = ['--kafka', brokers, '--topic', 'plain', '--kafka-format', 'json'];
    const flags = [...kafka, '--kafka-partitions', 5, '--workers', 2, '--out', out, '--json'];
    const run = await halograph(['run', 'fastrp', graph, '--set', 'dimensions=8', ...flags]);
    assert.equal(run.status, 0, run.stderr);
    const { job, published } = JSON.parse(run.stdout);
    assert.deepEqual(published, { topic: 'plain', rows: 200 });

    const records = (await kcat(brokers, 'plain', '-f', '%k\t%p\t%s\n')).map((it) =>
      it.split('\t'),
    );
    const rows = records.map(([, , value]) => JSON.parse(value));
    assertMatchesFiles(rows, out);
    assert.ok(rows.every((row, i) => row.node === records[i][0] && row.job === job && row.final));

    const [started, complete, ...others] = await statusesOf(brokers, 'plain');
    assert.deepEqual([started.state, complete.state, others], ['started', 'complete', []]);
    assert.equal(
      complete.endOffsets.reduce((a, b) => a + b),
      complete.rows,
    );

    // librdkafka's murmur2 partitioner is documented to match Java's.
    const keys = records.map(([key]) => `${key}\tmarker`);
    await support.kcatWrite(brokers, 'plain', keys, '-X', 'partitioner=murmur2');
    assert.equal(new Set(await kcat(brokers, 'plain', '-f', '%k %p\n')).size, 200);

    const printed = await halograph(['consume', '--kafka', brokers, '--topic', 'plain']);
    assert.equal(printed.status, 0, printed.stderr);
    const lines = (values) => values.toSorted().join('\n');
    assert.equal(lines(printed.stdout.trim().split('\n')), lines(records.map((it) => it[2])));
  });

  it('creates compacted topics, and compresses when asked to', async () => {
    const { brokers, cluster, broker } = world;
    const kafka = { topic: 'zipped', compression: 'gzip', partitions: 1 };
    const job = await cluster.submit('fastrp', ring(100), { kafka });
    await job.wait();

    const byIndex = (rows) => rows.toSorted((a, b) => a.index - b.index);
    const rows = await collect(consume({ brokers, topic: 'zipped' }));
    assert.deepEqual(byIndex(rows), await collect(job.results()));

    // The low bits of a batch's attributes, at byte 22 of the log, are its codec.
    const logs = join(broker.folder, 'data', 'zipped-0');
    const log = readdirSync(logs).find((name) => name.endsWith('.log'));
    assert.equal(readFileSync(join(logs, log))[22] & 7, 1);

    const request = { resources: [{ type: 2, name: 'zipped', configNames: ['cleanup.policy'] }] };
    const { resources } = await asAdmin(brokers, (admin) => admin.describeConfigs(request));
    assert.equal(resources[0].configEntries[0].configValue, 'compact');
  });

  it('numbers clusters as the files do', async () => {
    const { brokers, cluster } = world;
    const pairs = Array.from({ length: 40 }, (_, pair) => [pair, 79 - pair]);
    const job = await cluster.submit('components', pairs, { kafka: { topic: 'clusters' } });
    const out = scratchFolder();
    await job.save(out);

    const rows = await collect(consume({ brokers, topic: 'clusters' }));
    const clusters = rows.sort((a, b) => a.index - b.index).map((row) => String(row.cluster));
    assert.deepEqual(clusters, readColumns(join(out, 'nodes.csv')).cluster);
  });

  it('publishes one row for each graph of a collection', async () => {
    const { brokers, cluster } = world;
    const folder = writeTu(scratchFolder(), markedPaths());
    const kafka = { topic: 'graphs' };
    const job = await cluster.submit('gin', folder, { options: { epochs: 2 }, kafka });
    await job.wait();

    const rows = await collect(consume({ brokers, topic: 'graphs' }));
    assert.equal(rows.length, 24);
    assert.deepEqual(
      rows.sort((a, b) => a.index - b.index),
      await collect(job.results()),
    );
  });

  it('publishes a version every few epochs, to a consumer that started first', async () => {
    const { brokers, cluster } = world;
    const consuming = collect(consume({ brokers, topic: 'epochs', job: 'trained' }));
    const job = await cluster.submit('gcn', labelledRing(80), {
      id: 'trained',
      options: { epochs: 9, patience: 0 },
      kafka: { topic: 'epochs', everyEpochs: 4 },
    });
    const out = scratchFolder();
    await job.save(out);

    const rows = await consuming;
    const ofNode = rows.filter(({ node }) => node === '3');
    const stamps = ofNode.map(({ version, final }) => `${version} ${final}`);
    assert.deepEqual(stamps, ['4 false', '8 false', '10 true']);
    assert.notDeepEqual(ofNode[0].embedding, ofNode[1].embedding);
    assert.equal(rows.length, 3 * 80);

    const final = rows.filter((row) => row.final).sort((a, b) => a.index - b.index);
    assertMatchesFiles(final, out);
    const { prediction } = readColumns(join(out, 'nodes.csv'));
    assert.deepEqual(
      final.map((row) => row.prediction),
      prediction,
    );

    const statuses = (await statusesOf(brokers, 'epochs')).slice(1);
    const told = statuses.map(({ state, version, rows }) => `${state} ${version} ${rows}`);
    assert.deepEqual(told, ['snapshot 4 80', 'snapshot 8 80', 'complete 10 80']);
  });

  it('fits its batches to a topic with a small limit, and keeps results that cannot fit', async () => {
    const { brokers, cluster } = world;
    const configEntries = [{ name: 'max.message.bytes', value: '3000' }];
    await asAdmin(brokers, (admin) =>
      admin.createTopics({ topics: [{ topic: 'small', configEntries }], waitForLeaders: false }),
    );
    const submit = (dimensions) =>
      cluster.submit('fastrp', ring(100), { options: { dimensions }, kafka: { topic: 'small' } });
    await (await submit(64)).wait();
    assert.equal((await collect(consume({ brokers, topic: 'small' }))).length, 100);

    const wide = await submit(1024);
    await assert.rejects(wide.wait(), { code: 'exhausted', message: /max.message.bytes.*stored/ });
    await assert.rejects(collect(consume({ brokers, topic: 'small' })), /max.message.bytes/);

    await wide.publish({ topic: 'roomy' });
    const out = scratchFolder();
    await wide.save(out);
    assertMatchesFiles(await collect(consume({ brokers, topic: 'roomy' })), out);
  });

  it('trains on when a snapshot cannot be published, and says so', async () => {
    const topics = [{ topic: 'tiny', configEntries: [{ name: 'max.message.bytes', value: '80' }] }];
    await asAdmin(world.brokers, (admin) => admin.createTopics({ topics, waitForLeaders: false }));
    const job = await world.cluster.submit('gcn', labelledRing(20), {
      options: { epochs: 5, patience: 0 },
      kafka: { topic: 'tiny', everyEpochs: 2 },
    });

    const { metrics, interruptions } = await job.save(scratchFolder());
    assert.equal(metrics.epochs, 5);
    assert.match(interruptions.join(), /^The snapshot of epoch 2 may be incomplete/);
  });

  it('sets no timer while a connection is idle', async (t) => {
    await withKafka({ brokers: world.brokers }, undefined, async (link) => {
      await link.reach('plain');
      const timers = t.mock.method(globalThis, 'setTimeout');
      await sleep(200);
      assert.equal(timers.mock.callCount(), 0);
    });
  });
}

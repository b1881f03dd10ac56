import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import Graph from 'graphology';
import * as sdk from 'halograph';
import { readColumns, readNpy, scratchFolder } from '../support/result-files.js';
import { propagated, writeDataset } from '../support/small-dataset.js';

const ROOT = join(import.meta.dirname, '..', '..');

async function rowsOf(submitted) {
  const rows = [];
  for await (const row of (await submitted).results()) rows.push(row);
  return rows;
}

describe('the package', () => {
  it('exports just what it has promised', async () => {
    const names = ['HalographError', 'connect', 'consume', 'partition', 'predict', 'run'];
    assert.deepEqual(Object.keys(sdk), [...names, 'startCluster']);
    assert.deepEqual(Object.keys(await import('halograph/method')), ['defineMethod']);
  });

  it('types the options of each method', () => {
    const args = ['node_modules/typescript/bin/tsc', '-p', 'test/client-sdk/types'];
    const { status, stdout } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
    assert.equal(status, 0, stdout);
  });

  it('loads no TensorFlow.js, addon or Kafka library for a client that runs a job', () => {
    const script = `
      import { createRequire } from 'node:module';
      import { startCluster } from 'halograph';
      const cluster = await startCluster();
      await (await cluster.submit('pagerank', [[0, 1]])).results().next();
      await cluster.close();
      const { sharedObjects } = process.report.getReport();
      console.log([...Object.keys(createRequire(import.meta.url).cache), ...sharedObjects].join());`;
    const args = ['--input-type=module', '-e', script];
    const loaded = execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
    assert.match(loaded, /grpc-js/);
    assert.doesNotMatch(loaded, /tfjs|kafkajs|\.node\b/);
  });
});

describe('a cluster', () => {
  const dataset = writeDataset(scratchFolder());
  const { edges, nodes, x: features } = dataset;
  const sources = Int32Array.from(edges, ([source]) => source);
  const targets = Int32Array.from(edges, ([, target]) => target);
  let cluster;

  before(async () => {
    cluster = await sdk.startCluster({ workers: 2 });
  });
  after(() => cluster.close());

  async function assertPropagates(graph, idOf = String, options = {}) {
    const expected = propagated(dataset, 2);
    const rows = await rowsOf(cluster.submit('propagate', graph, options));
    assert.equal(rows.length, nodes);
    for (let node = 0; node < nodes; node++) {
      const { embedding } = rows.find((row) => row.node === idOf(node));
      assert.ok(expected[node].every((value, i) => Math.abs(value - embedding[i]) < 1e-5));
    }
  }

  it('takes typed arrays', () => assertPropagates({ sources, targets, features }));

  it('takes an async iterable, with ids beyond 2^53', async () => {
    const idOf = (node) => 2n ** 63n - BigInt(node);
    async function* stream() {
      for (const [source, target] of edges) yield [idOf(source), idOf(target)];
    }
    const ids = Array.from({ length: nodes }, (_, node) => idOf(node));
    await assertPropagates({ edges: stream(), nodes: ids, features }, (node) => `${idOf(node)}`);
  });

  it('takes a graphology graph, with its attributes as features', async () => {
    const graph = new Graph({ type: 'undirected' });
    const { values, width } = features;
    for (let node = nodes - 1; node >= 0; node--) {
      graph.addNode(`n${node}`, { vector: values.subarray(node * width, (node + 1) * width) });
    }
    for (const [source, target] of edges) graph.mergeEdge(`n${source}`, `n${target}`);
    await assertPropagates(graph, (node) => `n${node}`, { fillMissing: 'zero' });
  });

  it('trains on labels and a split from arrays, and streams what the files hold', async () => {
    const labels = Array.from({ length: nodes }, (_, node) => ['a', 'b', null][node % 3]);
    const split = labels.map((label, node) => label && (node < 30 ? 'train' : 'test'));
    const graph = { sources, targets, features, labels, split };
    const job = await cluster.submit('gcn', graph, { options: { epochs: 2 } });
    const out = scratchFolder();
    assert.equal((await job.save(out)).metrics.trainNodes, 20);

    const rows = await rowsOf(job);
    const { node, prediction } = readColumns(join(out, 'nodes.csv'));
    assert.deepEqual(
      [rows.map((it) => it.node), rows.map((it) => it.prediction)],
      [node, prediction],
    );
    const { values } = readNpy(join(out, 'embeddings.npy'));
    assert.deepEqual(
      rows.flatMap(({ embedding }) => [...embedding]),
      [...values],
    );
  });

  it('says what is wrong with a graph in memory', async () => {
    const cases = [
      [{ sources, targets: [1] }, /`targets` has 1 rows/],
      [[[0, 1], [1]], /target of edge 1 is "undefined"/],
      [[[0, 2 ** 53]], /bigint/],
      [[[0, 1, -1]], /weight "-1"/],
      [[{ source: 0, target: 1 }], /is not \[source, target\]/],
      [{ edges: [[0, 1]], features: { values: [1, 2, 3], width: 2 } }, /`features` must be/],
      [{ edges: [[0, 5]], labels: ['a', 'b'] }, /has the id "5"/],
      [{ edges: [], nodes: ['a', 'b', 'a'], labels: [1, 2, 3] }, /"a" is already/],
      [{}, /needs `sources`/],
      [[], /has no nodes/],
    ];
    for (const [graph, message] of cases) {
      await assert.rejects(cluster.upload(graph), { code: 'bad-input', message });
    }
  });

  it('stores a graph and its partition once', async () => {
    const graph = [...edges, [1, 58]];
    const reused = async (from) =>
      (await (await cluster.submit('fastrp', from)).wait()).partition.reused;
    assert.equal(await reused(graph), false);
    assert.equal(await reused(graph), true);

    const stored = await cluster.upload(graph.values());
    assert.deepEqual([await reused(stored), await reused(stored)], [true, true]);
  });

  it('runs an id once, and lists, finds and deletes its job', async () => {
    const submit = (seed) => cluster.submit('pagerank', dataset.graph, { id: 'once', seed });
    const report = await (await submit(1)).wait();
    await submit(1);
    await assert.rejects(submit(2), /exists with other inputs/);

    const listed = async () => (await cluster.jobs()).filter(({ id }) => id === 'once');
    const [{ state, attempts, submittedAt, finishedAt }, twin] = await listed();
    assert.deepEqual([state, attempts, twin], ['succeeded', 1, undefined]);
    assert.ok(submittedAt <= finishedAt);

    const found = await cluster.job('once');
    assert.deepEqual((await found.wait()).metrics, report.metrics);
    await found.delete();
    assert.deepEqual(await listed(), []);
  });

  it('stops reading a stalled iterable, and streaming rows, when aborted', async () => {
    const reading = new AbortController();
    async function* stalled() {
      yield [0, 1];
      reading.abort();
      await new Promise(() => {});
    }
    const cancelled = { name: 'HalographError', code: 'cancelled' };
    await assert.rejects(
      cluster.submit('pagerank', stalled(), { signal: reading.signal }),
      cancelled,
    );

    const streaming = new AbortController();
    const rows = (await cluster.submit('pagerank', edges)).results({ signal: streaming.signal });
    await rows.next();
    streaming.abort();
    await assert.rejects(rows.next(), cancelled);
  });
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../dist/graph/dataset.js';
import { normal, uniform } from '../../dist/graph/random.js';
import { dataPath, needsData } from '../support/data.js';
import { runMethod } from '../support/engine-cluster.js';
import { assertClose, range } from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';

const METHODS = ['gsc', 'p-rwdkc'];

const classes = (values) => ({
  kind: 'classes',
  names: range(Math.max(...values) + 1).map(String),
  values: Int32Array.from(values),
});

/** Cluster numbers in order of first appearance. */
function canonical(cluster) {
  const order = [...new Set(cluster)];
  return Array.from(cluster, (each) => order.indexOf(each));
}

/** Three blocks of 40, with arcs that lead on from each block to the next, and a sink. */
function chain(strays = 0) {
  const chance = (a, b) => (a === b ? 0.3 : b === a + 1 ? 0.05 : 0.005);
  const edges = range(119).flatMap((i) =>
    range(120)
      .filter((j) => i !== j && uniform(3, i, j) < chance(Math.floor(i / 40), Math.floor(j / 40)))
      .map((j) => [i, j]),
  );
  const labels = classes(range(120 + strays).map((i) => (i < 120 ? Math.floor(i / 40) : -1)));
  return { graph: graphOf(120 + strays, edges, { directed: true }), labels };
}

/** Points with a deviation of 0.5 around each centre, as a table of points is read. */
function blobs(centres, each) {
  const rows = centres.length * each;
  const values = Float32Array.from(
    range(2 * rows),
    (at) => centres[(at >> 1) % centres.length][at % 2] + 0.5 * normal(1, at, 0),
  );
  return {
    graph: graphOf(rows, [], { directed: true }),
    features: { kind: 'dense', rows, width: 2, values },
    labels: classes(range(rows).map((row) => row % centres.length)),
  };
}

const SIX = [
  [-3, -2],
  [0, -2],
  [-1, 1],
  [4, -2],
  [7, -2],
  [5, 1],
];

for (const [name, options] of [
  ['gsc', { steps: [3] }],
  ['gsc', { laplacian: 'unnormalised', measure: 'degree', alpha: [0.5] }],
  ['p-rwdkc', {}],
  [
    'p-rwdkc',
    { kernel: 'sketched', matrix: 'transition', measure: 'mixed-walk', alpha: [0.5], steps: [2] },
  ],
]) {
  test(`${name} ${JSON.stringify(options)} finds a chain of blocks, on any workers and blind to labels`, async () => {
    const data = chain();
    const job = { options: { clusters: 3, restarts: 10, ...options } };
    const { cluster, metrics } = await runMethod(name, data, job);
    assert.ok(metrics.ami > 0.9 && metrics.modularity > 0.45, JSON.stringify(metrics));

    const shared = await runMethod(name, { graph: data.graph }, { ...job, workers: 3 });
    assert.deepEqual(canonical(shared.cluster), canonical(cluster));
    assertClose([shared.metrics.calinskiHarabasz], [metrics.calinskiHarabasz], 1e-4);
    assert.equal(shared.metrics.ami, undefined);
  });
}

test('both find six blobs of points, and p-rwdkc the two groups of three', async () => {
  const data = blobs(SIX, 40);
  const options = { scale: 'raw', alpha: [0], restarts: 10 };
  for (const name of METHODS) {
    const { metrics } = await runMethod(name, data, {
      options: { ...options, clusters: 6 },
      workers: 2,
    });
    assert.ok(metrics.nmi > 0.95, `${name}: ${metrics.nmi}`);
    assert.deepEqual([metrics.neighbours, metrics.neighbourRecall], [5, 1]);
  }

  const halves = { ...data, labels: classes(range(240).map((row) => Number(row % 6 > 2))) };
  const { metrics } = await runMethod('p-rwdkc', halves, {
    options: { ...options, neighbours: 45 },
  });
  assert.ok(metrics.nmi > 0.95, `${metrics.nmi}`);
});

test('stray components claim no cluster unless asked to', async () => {
  for (const [name, extra] of [
    ['gsc', {}],
    ['gsc', { laplacian: 'unnormalised' }],
    ['p-rwdkc', {}],
  ]) {
    const options = { clusters: 3, alpha: [0], restarts: 10, ...extra };
    const { metrics, notes } = await runMethod(name, chain(4), { options, workers: 2 });
    assert.ok(metrics.ami > 0.9, `${name}: ${metrics.ami}`);
    assert.match(notes[0], /^4 nodes lie in components too small/);
  }

  const { metrics } = await runMethod('gsc', chain(4), {
    options: { clusters: 3, smallestComponent: 0, alpha: [0] },
  });
  assert.ok(metrics.largestCluster >= 120);
});

test('explains what cannot be clustered', async () => {
  const path = graphOf(3, [
    [0, 1],
    [1, 2],
  ]);
  for (const name of METHODS) {
    await assert.rejects(
      runMethod(name, { graph: path }, { options: { clusters: 4 } }),
      /3 nodes cannot form 4/,
    );
    await assert.rejects(runMethod(name, { graph: graphOf(5, []) }), /nothing to cluster by/);
    assert.equal((await runMethod(name, { graph: path }, { workers: 4 })).metrics.clusters, 2);
  }
  await assert.rejects(
    runMethod('p-rwdkc', { graph: graphOf(5001, [[0, 1]]) }, { options: { kernel: 'exact' } }),
    /kernel=sketched/,
  );
});

async function scores(name, data, clusters) {
  const dataset = await loadDataset({ graph: dataPath(data), undirected: true });
  return (await runMethod(name, dataset, { options: { clusters } })).metrics;
}

test('gsc gives the published scores on Wine, WDBC and football', needsData, async () => {
  for (const [data, clusters, expected] of [
    ['wine', 3, '0.86 70.37'],
    ['wdbc', 2, '0.68 257.69'],
  ]) {
    const { ami, calinskiHarabasz } = await scores('gsc', data, clusters);
    assert.equal(`${ami.toFixed(2)} ${calinskiHarabasz.toFixed(2)}`, expected);
  }
  assert.ok((await scores('gsc', 'football', 12)).ami >= 0.895);
});

test('p-rwdkc gives the published score on karate', needsData, async () => {
  assert.equal((100 * (await scores('p-rwdkc', 'karate', 2)).nmi).toFixed(2), '83.72');
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../dist/graph/dataset.js';
import { dataPath, needsData } from '../support/data.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  matrix,
  randomFeatures,
  range,
  sum,
  toRows,
} from '../support/matrices.js';
import { denseAttention, gaussian } from '../support/operators.js';
import { awkwardEdges, awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { circulantEdges, powersOf } from '../support/spectra.js';
import { modelOf, testTrainedMethod } from '../support/trained-methods.js';

async function pairCounts(graph, budgets) {
  const body = ({ graph, cluster }, { Incidence }, budgets) => {
    const incidence = new Incidence(graph);
    return budgets.map((hops) => [
      cluster.sum(incidence.within(hops, 'tokens').pattern.arcs),
      incidence.countPairs(hops, 'tokens', 1e9),
    ]);
  };
  const { value } = await onWorkers(2, { graph }, body, budgets);
  for (const [built, counted] of value) assert.equal(counted, built);
  return value.map(([built]) => built);
}

const graph = awkwardGraph(14);
const simple = mapEntries(adjacencyMatrix(graph), (w, i, j) => (i === j ? 0 : w));
const edges = simple.flatMap((row, i) =>
  range(14)
    .filter((j) => j > i && row[j])
    .map((j) => [i, j]),
);

test('masks of one and two hops have their closed-form sizes', async () => {
  const once = 14 + 5 * edges.length;
  assert.deepEqual(await pairCounts(graph, [1, 2]), [
    once,
    once + sum(simple.map((row) => sum(row) ** 2)),
  ]);
});

test("the karate club's masks have the known sizes", needsData, async () => {
  const karate = await loadDataset({ graph: dataPath('karate'), undirected: true });
  assert.deepEqual(
    await pairCounts(karate.graph, [1, 2, 3, 6, 12]),
    [424, 1636, 3478, 10_824, 12_544],
  );
});

test('attention within a budget equals dense attention under its mask', async () => {
  const tokens = 14 + edges.length;
  const joins = (node, edge) => edges[edge - 14]?.includes(node);
  const step = matrix(tokens, tokens, (i, j) => Number(i === j || joins(i, j) || joins(j, i) || 0));
  const body = ({ graph }, { Incidence, attend, randomBlock, withHalo }, hops) => {
    const mask = new Incidence(graph).within(hops, 'tokens');
    const [q, k, v] = [1, 2, 3].map((key) => randomBlock(mask.globalIds, 4, key));
    const heard = attend(mask.pattern, [q, withHalo(mask, k), withHalo(mask, v)], 2).arraySync();
    return heard.map((row, i) => [mask.globalIds[i], row]);
  };

  for (const hops of [1, 3, 20]) {
    const { values } = await onWorkers(3, { graph }, body, hops);
    const heard = values
      .flat()
      .sort(([a], [b]) => a - b)
      .map(([, row]) => row);
    const near = powersOf(step, hops).at(-1);
    assertClose(
      heard,
      denseAttention(
        [1, 2, 3].map((key) => gaussian(tokens, 4, key)),
        2,
        (i, j) => near[i][j],
      ),
    );
  }
});

/** A function that embeds any graph with one briefly trained model. */
async function embedder(options) {
  const settings = { dimensions: 8, epochs: 1, features: 'raw', ...options };
  const model = modelOf(await runMethod('hopformer', learningTask(), { options: settings }));
  return async (data) =>
    toRows((await runMethod('hopformer', data, { options: settings, model })).embeddings, 8);
}

test('the reach is the layers times the largest budget, and no more', async () => {
  const embed = await embedder({ layers: 2, hops: [1, 3] });
  const path = graphOf(9, circulantEdges(9, [1]).slice(0, -1));
  const [features, nudged] = [randomFeatures(9, 9), randomFeatures(9, 9)];
  nudged.values[0] += 1;

  const [before, after] = [
    await embed({ graph: path, features }),
    await embed({ graph: path, features: nudged }),
  ];
  assert.deepEqual(
    range(9).filter((node) => String(before[node]) !== String(after[node])),
    [0, 1, 2, 3],
  );
});

test('renaming nodes and reordering weighted edges only moves the rows', async () => {
  const embed = await embedder({ layers: 2, hops: [2, 3] });
  const rows = awkwardEdges(20, { weighted: true });
  const renamed = (node) => (7 * node + 3) % 20;
  const features = randomFeatures(20, 9);
  const moved = randomFeatures(20, 9);
  for (const node of range(20))
    moved.values.set(features.values.subarray(9 * node, 9 * node + 9), 9 * renamed(node));

  const before = await embed({ graph: graphOf(20, rows), features });
  const others = rows.map(([a, b, weight]) => [renamed(a), renamed(b), weight]).toReversed();
  const after = await embed({ graph: graphOf(20, others), features: moved });
  assertClose(
    range(20).map((node) => after[renamed(node)]),
    before,
    1e-4,
  );
});

test('a budget that a hub would blow up is refused with one that fits', async () => {
  const star = graphOf(
    21_000,
    range(20_999).map((leaf) => [0, leaf + 1]),
  );
  const data = { ...learningTask({ nodes: 21_000 }), graph: star };
  const run = (options) =>
    runMethod('hopformer', data, { options: { dimensions: 4, epochs: 1, ...options } });

  await assert.rejects(run({ hops: [1, 6], layers: 2 }), /Use --set hops=2,2 --set layers=1/);
  await run({ hops: [2, 2], layers: 1 });
});

testTrainedMethod(
  'hopformer',
  { dimensions: 8, dropout: 0.2, attentionDropout: 0.1, inputDropout: 0.1, learningRate: 0.01 },
  [{ layers: 2, hops: [1, 3], mask: true, maskWidth: 2 }],
);

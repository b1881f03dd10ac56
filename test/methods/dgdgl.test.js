import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uniform } from '../../dist/graph/random.js';
import { signalAt, thinned, toppedUp } from '../../dist/methods/generative/diffusion.js';
import { draftOf } from '../../dist/methods/generative/draft.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, range, sum } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { circulantEdges } from '../support/spectra.js';

const SHORT = {
  dimensions: 16,
  layers: 1,
  discriminatorLayers: 1,
  epochs: 4,
  discriminatorEpochs: 4,
  steps: 6,
  components: 4,
};
const textOf = ({ files }, name) => Buffer.from(files[`generated/${name}`]).toString();
const losses = ({ progress }) => progress.flatMap(({ metrics }) => metrics?.loss ?? []);

test('an edge survives with the chance of the schedule, and a top-up reaches its floor', () => {
  const whole = draftOf(graphOf(2000, circulantEdges(2000, [1, 2, 3])));
  assertClose([signalAt(0), signalAt(1)], [1, 0]);

  for (const chance of [0.2, 0.5, 0.9].map(signalAt)) {
    const { kept, lost } = thinned(whole, chance, 1);
    assert.equal(kept.sources.length + lost.length, 6000);
    assert.ok(
      Math.abs(kept.sources.length - 6000 * chance) < 4 * Math.sqrt(6000 * chance * (1 - chance)),
    );

    const filled = toppedUp(whole.with(kept), 2000, 1);
    assert.equal(filled.graph.targets.length / 2, Math.max(2000, kept.sources.length));
  }
});

test('noise has the variance of the schedule, and a step back keeps to it', async () => {
  const body = (_, { tf, noised, stepBack }) => {
    const [clean, rowIds] = [tf.fill([4000, 4], 2), new Int32Array(4000).map((_id, row) => row)];
    const x = noised(clean, 0.36, rowIds, 1);
    return [
      [x, 0.6],
      [stepBack([x, clean], [0.36, 0.64], rowIds, 2), 0.8],
    ].flatMap(([values, root]) => {
      const rest = tf.sub(values, 2 * root);
      return [rest, tf.square(rest)].map((each) => tf.sum(each).dataSync()[0] / each.size);
    });
  };
  assertClose(
    (await onWorkers(1, { graph: graphOf(1, []) }, body)).value,
    [0, 0.64, 0, 0.36],
    0.04,
  );
});

test('attention weights sum to one for each node and head', async () => {
  const body = ({ graph }, { tf, attend, randomBlock }) => {
    const [queries, keys] = [1, 2].map((key) => randomBlock(graph.globalIds, 8, key));
    return attend(graph.pattern, [queries, keys, tf.fill([graph.rows, 8], 1)], 4)
      .dataSync()
      .slice();
  };
  assertClose(
    (await onWorkers(1, { graph: graphOf(9, circulantEdges(9, [1, 3])) }, body)).value,
    new Array(72).fill(1),
  );
});

test("the guidance is the gradient of the discriminator's log chance, across workers", () =>
  assertGradients(2, { graph: awkwardGraph(12, { directed: true }) }, (engine) => {
    const { tf, graph, cluster, inputs, shared, rows, View, draftOf, gatherTopology, Parameters } =
      engine;
    const view = new View(cluster, draftOf(gatherTopology(graph).whole));
    const critic = engine.discriminator(
      new Parameters(1, ''),
      { nodes: shared(1, 3).value },
      { layers: 1, dimensions: 8, heads: 2 },
    );
    const logits = (x) => engine.judgeNodes(critic.nodes, view, critic.trunk(view, x, 0.5), x);
    const [value, direction] = [1, 2].map((key) =>
      engine.randomBlock(view.graph.globalIds, rows(3).value.shape[1], key),
    );
    inputs({ value, direction });

    // The value is computed plainly, and the gradient by the sampler's own function.
    return ([x]) =>
      engine.differentiable(
        { x },
        {
          forward: () => tf.reshape(tf.sum(tf.log(tf.sigmoid(logits(x)))), [1, 1]),
          backward: (seed) => ({ x: () => tf.mul(engine.guidanceAt(x, logits), seed) }),
        },
      );
  }));

const task = learningTask({ nodes: 60, directed: true });
const { nodes, offsets, targets } = task.graph;
const sources = Int32Array.from(
  range(nodes).flatMap((node) => range(offsets[node + 1] - offsets[node]).map(() => node)),
);
const edgeFeatures = {
  columns: [
    { name: 'length, km' },
    { name: 'kind', category: '=a' },
    { name: 'kind', category: 'b' },
  ],
  sources,
  targets,
  values: Float32Array.from(
    range(targets.length).flatMap((arc) => [100 + uniform(1, arc, 0), arc % 2, 1 - (arc % 2)]),
  ),
};
const data = { graph: task.graph, features: task.features, edgeFeatures };

test('with no guidance the sample does not depend on the discriminator, and with it, it does', async () => {
  const featuresOf = async (guidance, discriminatorEpochs) =>
    (await runMethod('dgdgl', data, { options: { ...SHORT, guidance, discriminatorEpochs } }))
      .files;
  assert.deepEqual(await featuresOf(0, 1), await featuresOf(0, 3));
  assert.notDeepEqual(await featuresOf(0.5, 1), await featuresOf(0.5, 3));
});

test('it agrees across workers, and resumes to the same bits', async () => {
  const job = {
    options: { ...SHORT, floor: 0.2, learningRate: 1e-4 },
    checkpoints: { intervalSeconds: 0 },
  };
  const [alone, shared] = [
    await runMethod('dgdgl', data, job),
    await runMethod('dgdgl', data, { ...job, workers: 3 }),
  ];
  assertClose(losses(shared), losses(alone), 1e-4, 'losses');
  assertClose(shared.score, alone.score, 1e-3, 'scores');
  assert.deepEqual(
    ...[shared, alone].map((run) => textOf(run, 'edges.csv').replace(/^(\d+,\d+),.*$/gm, '$1')),
  );

  const resumed = await runMethod('dgdgl', data, {
    ...job,
    checkpoints: { intervalSeconds: 60, latest: alone.checkpoints[5] },
  });
  assert.deepEqual([losses(resumed), resumed.files], [losses(alone).slice(6), alone.files]);
});

test("a larger sample keeps the mean degree, and its edges' features keep their scale and kinds", async () => {
  const run = await runMethod('dgdgl', data, { options: { ...SHORT, nodes: 180 } });
  const [header, ...rows] = textOf(run, 'edges.csv').trim().split('\n');
  const cells = rows.map((row) => row.split(','));

  assert.equal(header, 'source,target,"length, km",kind');
  assert.equal(new Set(cells.map(([u, v]) => `${u},${v}`)).size, 3 * run.metrics.original.edges);
  assertClose([sum(cells.map((row) => Number(row[2]))) / rows.length], [100.5], 0.003);
  assert.deepEqual([...new Set(cells.map((row) => row[3]))].sort(), ["'=a", 'b']);
});

test('it learns to close triangles, and singles out edges that close none', async () => {
  const cliques = range(40).flatMap((clique) => circulantEdges(5, [1, 2], 5 * clique));
  const strays = range(6).map((i) => [i * 7, 100 + i * 11]);
  const options = {
    ...SHORT,
    epochs: 150,
    discriminatorEpochs: 100,
    steps: 24,
    learningRate: 0.01,
  };
  const { metrics, edgeTables } = await runMethod(
    'dgdgl',
    { graph: graphOf(200, [...cliques, ...strays]) },
    { options },
  );
  assert.ok(
    metrics.clusteringMmd < 0.7 * metrics.randomGraph.clusteringMmd,
    JSON.stringify(metrics),
  );

  const table = edgeTables['edge-scores'];
  const worst = [...table.scores.keys()]
    .sort((a, b) => table.scores[b] - table.scores[a])
    .slice(0, 20);
  assert.equal(worst.filter((edge) => table.targets[edge] - table.sources[edge] > 5).length, 6);
});

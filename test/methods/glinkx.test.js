import assert from 'node:assert/strict';
import { test } from 'node:test';
import { arcsOf } from '../../dist/graph/build.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { CLASSES, learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  dot,
  mapEntries,
  matrix,
  multiply,
  randomFeatures,
  range,
  sum,
  transposed,
} from '../support/matrices.js';
import { computeRows, gaussian } from '../support/operators.js';
import { graphOf } from '../support/sample-graphs.js';
import { transitions } from '../support/spectra.js';
import { modelOf, testTrainedMethod } from '../support/trained-methods.js';

const SMALL = {
  dimensions: 8,
  positionWidth: 4,
  positionEpochs: 3,
  negatives: 3,
  stageEpochs: 3,
  dropout: 0.2,
};
const classes = (values) => ({ kind: 'classes', names: CLASSES, values: Int32Array.from(values) });

/** ŷ, and what comes back against the arcs if ỹ = ŷ. */
const propagate = (workers, data) =>
  computeRows(
    workers,
    data,
    ({ context, graph, supervise, admirersLabels, adjacency }, names) => {
      const admired = admirersLabels(graph, supervise(context, 'auto'), names);
      return [admired, adjacency(graph, 'receiver').apply(admired)];
    },
    CLASSES,
  );

test('labels go along the arcs from training nodes, and come back against them', async () => {
  const data = learningTask({ directed: true });
  const a = adjacencyMatrix(data.graph);
  const fromTraining = mapEntries(transposed(a), (w, _, j) => (data.split[j] === 1 ? w : 0));
  const admired = multiply(
    transitions(fromTraining),
    matrix(a.length, 3, (i, c) => Number(i % 3 === c)),
  );
  assertClose(await propagate(3, data), [admired, multiply(transitions(a), admired)]);
});

test("five leaves get their hub's mix of their own labels", async () => {
  const graph = graphOf(
    6,
    range(5).map((leaf) => [leaf, 5]),
    { directed: true },
  );
  const [admired, returned] = await propagate(2, {
    graph,
    labels: classes([0, 0, 0, 1, 2, 0]),
    split: new Uint8Array(6).fill(1),
  });
  assertClose(
    [admired[5], ...returned.slice(0, 5)],
    range(6).map(() => [0.6, 0.2, 0.2]),
  );
});

test('the soft loss has the gradient ỹ − ŷ, and none where there is no ŷ', async () => {
  const data = learningTask({ directed: true });
  const [admired, gradient] = await computeRows(
    2,
    data,
    (engine, names) => {
      const admired = engine.admirersLabels(
        engine.graph,
        engine.supervise(engine.context, 'auto'),
        names,
      );
      const loss = engine.softLoss(
        engine.graph,
        admired,
        engine.graph.globalIds.map((_, row) => row),
      );
      const logits = engine.rows(3, 1);
      return [admired, engine.differentiate(() => [loss(logits)], [logits]).gradients[0]];
    },
    CLASSES,
  );

  const guessed = transitions(mapEntries(gaussian(admired.length, 3, 1), Math.exp));
  assertClose(
    gradient,
    mapEntries(guessed, (x, i, c) => (sum(admired[i]) * x - admired[i][c]) / sum(admired.flat())),
  );
});

test('the link loss follows its definition, and is log(1 + negatives) at zero', async () => {
  const { graph } = learningTask({ directed: true });
  const body = ({ graph, cluster }, { tf, linkLoss, randomBlock }) => {
    const table = randomBlock(
      new Int32Array(graph.nodes).map((_, id) => id),
      3,
      1,
    );
    return [table, tf.zerosLike(table)].map((each) =>
      cluster.sum(linkLoss(graph, each, Int32Array.of(4, 9)).dataSync()[0]),
    );
  };
  const p = gaussian(graph.nodes, 3, 1);
  const { sources, targets } = arcsOf(graph);
  const losses = Array.from(sources, (u, arc) => {
    const scores = [targets[arc], 4, 9].map((v) => Math.exp(dot(p[u], p[v])));
    return -Math.log(scores[0] / sum(scores));
  });
  assertClose((await onWorkers(2, { graph }, body)).value, [
    sum(losses),
    losses.length * Math.log(3),
  ]);
});

test('positions alone find the classes, inductively too, and tie the model to its graph', async () => {
  const data = { ...learningTask({ nodes: 300 }), features: randomFeatures(300, 1) };
  for (const variant of [{}, { positions: 'adjacency' }, { inductive: true }]) {
    const options = { dimensions: 16, positionWidth: 8, epochs: 60, stageEpochs: 20, ...variant };
    const trained = await runMethod('glinkx', data, { options });
    assert.ok(
      trained.metrics.testAccuracy > 0.75,
      `${JSON.stringify(variant)}: ${trained.metrics.testAccuracy}`,
    );

    const job = { options, model: modelOf(trained), workers: 2 };
    const again = await runMethod('glinkx', { graph: data.graph, features: data.features }, job);
    assertClose(again.embeddings, trained.embeddings, 1e-4);
    const other = { ...data, graph: learningTask({ nodes: 300, seed: 2 }).graph };
    await assert.rejects(runMethod('glinkx', other, job), /another graph.*positions=none/);
  }
});

test('inductive training never sees an arc of a test node', async () => {
  const data = learningTask();
  const { sources, targets } = arcsOf(data.graph);
  const edges = Array.from(sources, (u, arc) => [u, targets[arc]]);
  const graph = graphOf(
    data.graph.nodes,
    edges.filter((ends) => ends.every((end) => data.split[end] !== 3)),
  );

  const weights = async (each, inductive) =>
    (await runMethod('glinkx', each, { options: { ...SMALL, epochs: 3, inductive } })).files[
      'model/weights.safetensors'
    ];
  assert.deepEqual(await weights({ ...data, graph }, true), await weights(data, true));
  assert.notDeepEqual(await weights({ ...data, graph }, false), await weights(data, false));
});

test('glinkx explains that numbers cannot be propagated', () => {
  const data = {
    ...learningTask(),
    labels: { kind: 'numbers', values: randomFeatures(90, 1).values },
  };
  return assert.rejects(runMethod('glinkx', data, { options: SMALL }), /propagation=false/);
});

testTrainedMethod(
  'glinkx',
  {
    ...SMALL,
    positions: 'none',
    dimensions: 16,
    stageEpochs: 20,
    inputDropout: 0.1,
    metric: 'loss',
  },
  [
    { positions: 'embedding', direction: 'out', inductive: true },
    { positions: 'adjacency', featureLayers: 2, outputLayers: 2, balanceClasses: true },
  ],
);

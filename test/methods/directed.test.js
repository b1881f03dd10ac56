import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  matrix,
  multiply,
  range,
  sum,
  transposed,
} from '../support/matrices.js';
import { denseForm } from '../support/operators.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { identity, powersOf, transitions } from '../support/spectra.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const oneArc = graphOf(2, [[0, 1]], { directed: true });
const digraph = awkwardGraph(24, { directed: true, weighted: true });
const walkOf = (graph) =>
  transitions(mapEntries(adjacencyMatrix(graph), (w, i, j) => (i === j && !w ? 1 : w)));
const average = (a, b) => mapEntries(a, (x, i, j) => (x + b[i][j]) / 2);
const renormalised = (a) => mapEntries(a, (x, i, j) => x / Math.sqrt(sum(a[i]) * sum(a[j])));

const smoothing = (graph, options, workers = 1) =>
  denseForm(
    workers,
    graph,
    (graph, { pagerankSmoothing }, options) => pagerankSmoothing(graph, options),
    { teleport: 0.1, exact: false, renormalise: false, ...options },
  );
const proximity = (graph, order, workers = 1) =>
  denseForm(
    workers,
    graph,
    (graph, { adjacency, proximityGraphs }, order) =>
      adjacency(proximityGraphs(graph, order).at(-1), 'none'),
    order,
  );

/** The stationary vector of the walk with an auxiliary node, which it enters with the chance α. */
function auxiliaryRanks(p, alpha) {
  const n = p.length;
  const walk = matrix(n + 1, n + 1, (i, j) =>
    i < n ? (j < n ? (1 - alpha) * p[i][j] : alpha) : Number(j < n) / n,
  );
  const [stationary] = range(12).reduce((power) => multiply(power, power), walk);
  assertClose([stationary[n]], [alpha / (1 + alpha)]);
  return stationary.slice(0, n);
}

test("one arc gives DiGCN's known operators", async () => {
  assertClose(await smoothing(oneArc), [0.5, 0.079057, 0.079057, 1]);
  assertClose(await proximity(oneArc, 2), [0.375, 0.375, 0.375, 1.125]);
});

test('the PageRank operator follows its definition, exact or not, on any workers', async () => {
  const p = walkOf(digraph);
  const ranks = auxiliaryRanks(p, 0.1);

  for (const exact of [false, true]) {
    const walk = exact ? mapEntries(p, (x) => 0.9 * x + 0.1 / p.length) : p;
    const half = mapEntries(walk, (x, i, j) => x * Math.sqrt(ranks[i] / ranks[j]));
    const expected = average(half, transposed(half));
    assertClose(await smoothing(digraph, { exact }, 3), expected);
    assertClose(await smoothing(digraph, { exact, renormalise: true }, 2), renormalised(expected));
  }
  assertClose(await smoothing(digraph, { teleport: 0.9999 }), average(p, transposed(p)), 1e-3);
});

test('higher proximities are the masked mean of the two dense products', async () => {
  for (const order of [2, 3]) {
    const out = powersOf(walkOf(digraph), order - 1).at(-1);
    const [meeting, parting] = [multiply(out, transposed(out)), multiply(transposed(out), out)];
    const expected = mapEntries(average(meeting, parting), (x, i, j) =>
      meeting[i][j] && parting[i][j] ? x : 0,
    );
    assertClose(await proximity(digraph, order, order), expected);
  }
});

const star = (leaves, options) =>
  graphOf(
    leaves + 1,
    range(leaves).map((leaf) => [0, leaf + 1]),
    options,
  );

test('digcn refuses the second order at a huge hub, and names the first', async () => {
  const data = { ...learningTask({ nodes: 21_000 }), graph: star(20_999) };
  await assert.rejects(runMethod('digcn', data), /order 2 could have .* --set order=1/);
  await runMethod('digcn', data, { options: { order: 1, epochs: 1 } });
});

testTrainedMethod('digcn', { dimensions: 8, dropout: 0.2 }, [
  { model: 'plain', exact: true },
  { fusion: 'concatenate', order: 3, renormalise: false },
]);

/** exp(t G) as [real parts, imaginary parts] of each row. */
async function exponential(graph, options, workers = 1) {
  const body = (context, { tf, unitaryPropagation, Parameters, Pass, oneHotRanks }, options) => {
    const { rows, nodes, globalIds } = context.graph;
    const { apply, generator } = unitaryPropagation(context, new Parameters(1, ''), options);
    const z = tf.tensor2d(oneHotRanks(globalIds, 0, 2 * nodes), [rows, 2 * nodes]);
    return apply(generator(new Pass(context.graph)), z)
      .dataSync()
      .slice();
  };
  const run = await onWorkers(workers, { graph }, body, {
    edgeFunction: 'weight',
    time: 1,
    terms: 8,
    ...options,
  });
  const values = run.inNodeOrder((each) => each);
  return matrix(graph.nodes, 2 * graph.nodes, (i, j) => values[2 * i * graph.nodes + j]);
}

/** [[Re, Im], [−Im, Re]], from its upper half. */
const realForm = (upper) => [
  ...upper,
  ...upper.map((row) => [...row.slice(upper.length).map((x) => -x), ...row.slice(0, upper.length)]),
];

test("one arc gives Dune's known exponential", async () => {
  const [cosine, sine] = [0.938148, 0.244824];
  assertClose(await exponential(oneArc), [cosine, sine, 0, sine, -sine, cosine, sine, 0]);
});

test('the series is within its bound of the dense exponential, at any time', async () => {
  const weights = adjacencyMatrix(digraph);
  const degrees = weights.map((row, i) => sum(row) + sum(weights.map((other) => other[i])));
  const a = mapEntries(weights, (w, i, j) => w && w / Math.sqrt(degrees[i] * degrees[j]));
  const g = realForm(
    a.map((row, i) => [-1, 1].flatMap((sign) => row.map((x, j) => (x + sign * a[j][i]) / 4))),
  );
  const dense = (time) => {
    const small = mapEntries(g, (x, i, j) => Number(i === j) + (x * time) / 2 ** 26);
    return range(26)
      .reduce((power) => multiply(power, power), small)
      .slice(0, a.length);
  };

  assertClose(await exponential(digraph, { terms: 2 }, 2), dense(1), 0.354 ** 3 / 6);
  assertClose(await exponential(digraph, { time: 7 }, 3), dense(7));
});

test('a learnt complex edge function keeps the exponential unitary', async () => {
  const u = realForm(await exponential(digraph, { edgeFunction: 'perceptron', time: 3 }, 2));
  assertClose(multiply(u, transposed(u)), identity(u.length));
  assert.ok(u[1][1] < 0.999);
});

test('running time back gives the gradient', () =>
  assertGradients(
    2,
    { graph: digraph },
    ({ graph, inputs, rows, unitaryPropagation, Parameters }) => {
      inputs(rows(4));
      const options = { edgeFunction: 'weight', time: 3, terms: 4 };
      const { apply } = unitaryPropagation({ graph }, new Parameters(1, ''), options);
      return ([z]) => apply([], z);
    },
  ));

test('100 strict layers keep the norms of features and gradients, even at a hub', async () => {
  const body = ({ graph, cluster }, engine) => {
    const { tf, Parameters, randomBlock, iterate } = engine;
    const parameters = new Parameters(1, '');
    const propagation = engine.unitaryPropagation({ graph }, parameters, {
      edgeFunction: 'weight',
      time: 1,
      terms: 5,
    });
    const layers = Array.from({ length: 100 }, (_, i) =>
      engine.strictLayer(propagation, parameters.scope(i), 4),
    );

    const [x, seed] = [1, 2].map((key) => randomBlock(graph.globalIds, 8, key));
    const { outputs, gradients } = engine.differentiate(
      () => [iterate(x, 100, (z, i) => layers[i](z, []))],
      [x],
      [seed],
    );
    const length = (each) => Math.sqrt(cluster.sum(tf.sum(tf.square(each)).dataSync()[0]));
    return [length(outputs[0]) / length(x), length(gradients[0]) / length(seed)];
  };
  for (const graph of [digraph, star(500, { directed: true })]) {
    assertClose((await onWorkers(2, { graph }, body)).value, [1, 1], 1e-3);
  }
});

testTrainedMethod(
  'dune',
  { dimensions: 8, layers: 1, terms: 2, dropout: 0.2, learningRate: 0.01 },
  [{ strict: true }, { edgeFunction: 'perceptron' }],
);

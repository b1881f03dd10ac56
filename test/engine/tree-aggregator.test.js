import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uniform } from '../../dist/graph/random.js';
import { onWorkers } from '../support/engine-cluster.js';
import {
  assertClose,
  mapEntries,
  matrix,
  multiply,
  randomValues,
  range,
  toRows,
  transposed,
} from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';

const NODES = 60;
const WIDTH = 5;

/** Two deep trees and a lone node. Each node's parent is one of the four before it. */
const parents = range(NODES).map((v) => {
  if (v === 0 || v === 45 || v === 59) return -1;
  return Math.max(v > 45 ? 45 : 0, v - 1 - Math.floor(4 * uniform(1, v, 0)));
});
const [up, down] = [1, 2].map((side) =>
  parents.map((p, v) => (p < 0 ? 0 : 0.7 + 0.4 * uniform(1, v, side))),
);
const [g, seed] = [1, 2].map((key) => toRows(randomValues(NODES * WIDTH, key), WIDTH));

const noise = toRows(randomValues(WIDTH * WIDTH, 3), WIDTH);
const TRANSFORMS = {
  full: mapEntries(noise, (x, i, j) => 0.8 * Number(i === j) + 0.08 * x),
  diagonal: [noise[0].map((x) => 0.45 * x)],
  scalar: [[0.9]],
};
const asSquare = (t) =>
  t.length > 1 ? t : matrix(WIDTH, WIDTH, (i, j) => Number(i === j) * (t[0][i] ?? t[0][0]));

/** H_v = Σ_u (product of the weights from u to v) g_u T^distance, by a search from every u. */
function allPairs(rows, transform, [towardsParent, towardsChild] = [up, down]) {
  const sums = matrix(NODES, WIDTH, () => 0);
  const visit = (v, from, message) => {
    sums[v] = sums[v].map((sum, i) => sum + message[i]);
    const [moved] = multiply([message], transform);
    const steps = range(NODES).flatMap((child) =>
      parents[child] === v ? [[child, towardsChild[child]]] : [],
    );
    if (parents[v] >= 0) steps.push([parents[v], towardsParent[v]]);
    for (const [next, weight] of steps) {
      if (next !== from)
        visit(
          next,
          v,
          moved.map((x) => weight * x),
        );
    }
  };
  for (const u of range(NODES)) visit(u, -1, rows[u]);
  return sums;
}

/** Eqs. 26 to 28, node by node. */
function activated(rows, transform) {
  const leaky = (row) => row.map((x) => (x > 0 ? x : 0.2 * x));
  const plus = (row, weight, source) => {
    const [sent] = multiply([leaky(source)], transform);
    return row.map((x, i) => x + weight * sent[i]);
  };
  const children = range(NODES).filter((v) => parents[v] >= 0);

  const s = [...rows];
  for (const v of children.toReversed()) s[parents[v]] = plus(s[parents[v]], up[v], s[v]);
  const h = [...s];
  for (const v of children) h[v] = plus(s[v], down[v], plus(h[parents[v]], -up[v], s[v]));
  return h.map(leaky);
}

function aggregateOnWorker({ graph, cluster }, engine, input) {
  const { tf } = engine;
  const ids = [...graph.globalIds];
  const slotOf = [...cluster.concatenate(graph.globalIds)];
  const own = (rows) =>
    tf.tensor2d(
      ids.flatMap((id) => rows[id]),
      [ids.length, rows[0].length],
    );

  const aggregate = engine[input.aggregator](graph, {
    parentSlots: Int32Array.from(ids, (id) => slotOf.indexOf(input.parents[id])),
    up: Float32Array.from(ids, (id) => input.up[id]),
    down: Float32Array.from(ids, (id) => input.down[id]),
    solver: cluster.size - 1,
  });

  const [x, transform] = [own(input.g), tf.tensor2d(input.transform)];
  const widened = () => tf.add(transform, tf.zeros([1, x.shape[1]]));
  const { outputs, gradients } = engine.differentiate(
    () => [aggregate(x, widened())],
    [x, transform],
    [own(input.seed)],
  );
  const [h, ofG, ofTransform] = [...outputs, ...gradients].map((each) => each.dataSync().slice());
  return { h, ofG, ofTransform: cluster.sumArrays(ofTransform) };
}

const PARTITIONS = [
  { workers: 1 },
  { workers: 4 },
  { workers: 3, partOf: Int32Array.from(range(NODES), (v) => Math.floor(v / 11) % 3) },
  { workers: 3, partOf: Int32Array.from(range(NODES), (v) => Number(v >= 45)) },
];

/** The derivative of Σ f ∘ seed in each entry of a matrix, by central differences in doubles. */
function slopes(f, at) {
  const total = (moved) =>
    f(moved)
      .flat()
      .reduce((sum, x, i) => sum + x * seed[Math.floor(i / WIDTH)][i % WIDTH], 0);
  const nudged = (i, j, by) =>
    total(mapEntries(at, (x, a, b) => (a === i && b === j ? x + by : x)));
  return mapEntries(at, (_, i, j) => (nudged(i, j, 1e-6) - nudged(i, j, -1e-6)) / 2e-6);
}

for (const [kind, transform] of Object.entries(TRANSFORMS)) {
  const square = asSquare(transform);
  const references = {
    linearAggregator: () => ({
      h: allPairs(g, square),
      ofG: allPairs(seed, transposed(square), [down, up]),
      ofTransform: slopes((t) => allPairs(g, asSquare(t)), transform),
    }),
    nonlinearAggregator: () => ({
      h: activated(g, square),
      ofG: slopes((rows) => activated(rows, square), g),
      ofTransform: slopes((t) => activated(g, asSquare(t)), transform),
    }),
  };

  for (const [aggregator, reference] of Object.entries(references)) {
    test(`${aggregator} with a ${kind} transform, and its gradients, equal the reference under any partition`, async () => {
      const expected = reference();
      for (const { workers, partOf } of PARTITIONS) {
        const input = { aggregator, parents, up, down, g, seed, transform };
        const run = await onWorkers(
          workers,
          { graph: graphOf(NODES, []) },
          aggregateOnWorker,
          input,
          { partOf },
        );
        assertClose(
          run.inNodeOrder(({ h }) => h),
          expected.h,
          1e-5,
          'output',
        );
        assertClose(
          run.inNodeOrder(({ ofG }) => ofG),
          expected.ofG,
          1e-5,
          'gradient of g',
        );
        assertClose(run.value.ofTransform, expected.ofTransform, 1e-4, 'gradient of the transform');
      }
    });
  }
}

/** On a path with every weight and value 1, each node hears every node once. */
function countAlongPath({ graph, cluster }, { tf, linearAggregator, rowsByGlobalId }) {
  const slotOf = rowsByGlobalId({ globalIds: cluster.concatenate(graph.globalIds) });
  const weights = Float32Array.from(graph.globalIds, Math.sign);
  const parentSlots = graph.globalIds.map((id) => slotOf[id - 1] ?? -1);
  const aggregate = linearAggregator(graph, { parentSlots, up: weights, down: weights, solver: 0 });

  let exchanges = 0;
  const { communicator } = cluster;
  const collect = communicator.collect.bind(communicator);
  communicator.collect = () => {
    exchanges++;
    return collect();
  };

  const heard = aggregate(
    tf.fill([graph.rows, 2], 1),
    tf.tensor2d([
      [1, 0],
      [0, 1],
    ]),
  ).dataSync();
  return {
    exchanges,
    wrong: heard.filter((count) => count !== graph.nodes).length,
    size: heard.length,
  };
}

test('a path of a million nodes takes the same four exchanges as one of a hundred', async () => {
  for (const nodes of [100, 1_000_000]) {
    const partOf = new Int32Array(nodes).map((_, v) => Math.floor(v / 37) % 2);
    const { values } = await onWorkers(
      2,
      { graph: graphOf(nodes, []) },
      countAlongPath,
      {},
      { partOf, shuffle: false },
    );

    assert.equal(values[0].size + values[1].size, 2 * nodes);
    for (const { exchanges, wrong } of values)
      assert.deepEqual({ exchanges, wrong }, { exchanges: 4, wrong: 0 });
  }
});

test('a transform that stretches is scaled back to norm 1, and one that does not is kept', async () => {
  const body = (_, { tf, limitStretch }, transforms) =>
    transforms.map((t) => limitStretch(tf.tensor2d(t)).arraySync());
  const given = [
    [
      [0, 2],
      [0.5, 0],
    ],
    [
      [0.5, 0],
      [0, 0.9],
    ],
    [[-3, 0.4]],
  ];
  const { value } = await onWorkers(1, { graph: graphOf(1, []) }, body, given);
  assertClose(value, [
    [
      [0, 1],
      [0.25, 0],
    ],
    given[1],
    [[-1, 0.4]],
  ]);
});

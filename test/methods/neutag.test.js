import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, range, sum } from '../support/matrices.js';
import { computeRows, denseAttention, gaussian } from '../support/operators.js';
import { graphOf } from '../support/sample-graphs.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const data = learningTask({ sparse: true });
const NODES = data.graph.nodes;
/** One more than are in use, so that a feature has no holder. */
const FEATURES = 61;
const featuresOf = (node) => [...data.features.columns.subarray(4 * node, 4 * node + 4)];
const has = (node, feature) => featuresOf(node).includes(feature);

test('every path equals dense attention under its mask, on any workers', async () => {
  const compute = (engine, scale) => {
    const { tf, graph, context, rows, shared, attend, withHalo } = engine;
    const { offsets, columns } = context.readFeatures();
    const present = new engine.SparsePattern(offsets, columns, 61);
    const holders = present.transposed.pattern;
    const [q, k, v] = [tf.mul(rows(4, 1), scale), rows(4, 2), rows(4, 3)];
    const roles = [tf.mul(shared(61, 4, 4), scale), shared(61, 4, 5), shared(61, 4, 6)];

    const scores = engine.scaledScores(holders, roles[0], k, 2);
    const ofFeatures = [
      engine.attendOverWorkers(graph.cluster, holders, scores, v),
      engine.attendDensely(roles, 2),
    ];
    return [
      attend(graph.pattern, [q, withHalo(graph, k), withHalo(graph, v)], 2),
      attend(present, [q, roles[1], roles[2]], 2),
      ...ofFeatures.map((each) =>
        engine.gatherRows(
          each,
          graph.globalIds.map((id) => id % 61),
        ),
      ),
    ];
  };

  const a = adjacencyMatrix(data.graph);
  // With queries of zero, each path is a plain mean.
  for (const scale of [1, 0]) {
    const roles = (count, first) =>
      range(3).map((i) =>
        gaussian(count, 4, first + i).map((row) => row.map((x) => (i ? x : scale * x))),
      );
    const [[q, k, v], [qf, kf, vf]] = [roles(NODES, 1), roles(FEATURES, 4)];
    const byNode = (rows) => range(NODES).map((id) => rows[id % FEATURES]);

    assertClose(await computeRows(3, data, compute, scale), [
      denseAttention([q, k, v], 2, (i, j) => a[i][j]),
      denseAttention([q, kf, vf], 2, has),
      byNode(denseAttention([qf, k, v], 2, (feature, node) => has(node, feature))),
      byNode(denseAttention([qf, kf, vf], 2)),
    ]);
  }
});

test('with no edges, a node reaches only those that share a feature, and only in two layers', async () => {
  const compute = ({
    tf,
    graph,
    context,
    rows,
    shared,
    neutagLayer,
    Parameters,
    Pass,
    SparsePattern,
    oneHotRanks,
  }) => {
    const { offsets, columns } = context.readFeatures();
    const options = {
      dimensions: 8,
      heads: 2,
      dropout: 0,
      featurePaths: 1,
      featureAttention: false,
    };
    const layer = neutagLayer(graph, new Parameters(1, ''), options);
    const step = (state) =>
      layer(state, [new SparsePattern(offsets, columns, 61)], new Pass(graph));

    const nudge = tf.mul(
      tf.tensor2d(oneHotRanks(graph.globalIds, 0, 1), [graph.rows, 1]),
      rows(8, 3),
    );
    const once = [rows(8, 1), tf.add(rows(8, 1), nudge)].map((h) => step([h, shared(61, 8, 2)]));
    return [once, once.map(step)].map(([before, after]) => tf.sub(after[0], before[0]));
  };
  const changes = await computeRows(2, { ...data, graph: graphOf(NODES, []) }, compute);
  const [once, twice] = changes.map((rows) =>
    range(NODES).filter((node) => rows[node].some(Boolean)),
  );

  assert.deepEqual(once, [0]);
  assert.deepEqual(
    twice,
    range(NODES).filter((node) => featuresOf(0).some((feature) => has(node, feature))),
  );
});

test('negatives are distinct absent features, drawn by frequency and alike on any workers', async () => {
  const body = (context, { absentFeatures, SparsePattern }) => {
    const { offsets, columns } = context.readFeatures();
    const draw = absentFeatures(context.graph, new SparsePattern(offsets, columns, 61), 3);
    return Array.from({ length: 40 }, (_, key) => draw(key).columns);
  };
  const draws = async (workers) => {
    const run = await onWorkers(workers, data, body);
    return range(40).map((key) => run.inNodeOrder((each) => each[key]));
  };
  const alone = await draws(1);
  assert.deepEqual(await draws(3), alone);

  const counts = range(FEATURES).map(() => 0);
  for (const drawn of alone) {
    for (const node of range(NODES)) {
      const own = new Set(drawn.subarray(3 * node, 3 * node + 3));
      assert.ok(own.size === 3 && !featuresOf(node).some((feature) => own.has(feature)));
      for (const feature of own) counts[feature]++;
    }
  }
  const chances = range(FEATURES).map((feature) => {
    const holders = range(NODES).filter((node) => has(node, feature)).length;
    return holders * (NODES - holders);
  });
  assertClose(
    counts,
    chances.map((chance) => (chance * sum(counts)) / sum(chances)),
    0.15,
  );
});

testTrainedMethod(
  'neutag',
  {
    dimensions: 8,
    codes: 6,
    codesPerNode: 2,
    stageEpochs: 5,
    negatives: 2,
    dropout: 0.2,
    inputDropout: 0.1,
    learningRate: 0.01,
  },
  [
    { featureNodes: false, mask: true, maskWidth: 2 },
    { negatives: 0, featureAttention: false, layers: 3 },
  ],
);

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uniform } from '../../dist/graph/random.js';
import { asLabels } from '../support/collections.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { range } from '../support/matrices.js';
import { modelOf } from '../support/models.js';
import { graphOf } from '../support/sample-graphs.js';
import { assertSameOnAnyWorkers } from '../support/trained-methods.js';

const listed = (edges, rows) => ({
  columns: rows[0].map((_, i) => ({ name: `column ${i}` })),
  sources: Int32Array.from(edges, ([source]) => source),
  targets: Int32Array.from(edges, ([, target]) => target),
  values: Float32Array.from(rows.flat()),
});

/**
 * Separate edges between nodes that are all alike. Both ends have the class in its second feature.
 */
const edges = range(60).map((edge) => [2 * edge, 2 * edge + 1]);
const data = {
  graph: graphOf(120, edges, { directed: true }),
  features: { kind: 'dense', rows: 120, width: 1, values: new Float32Array(120).fill(1) },
  edgeFeatures: listed(
    edges,
    range(60).map((edge) => [uniform(1, edge, 0), edge % 2]),
  ),
  labels: asLabels(range(120).map((node) => (node >> 1) % 2)),
};

test('an arc has its own last row, or else that of its reverse, on any worker', async () => {
  const rows = [
    [0, 1],
    [1, 0],
    [2, 1],
    [0, 1],
  ];
  const given = { graph: graphOf(3, rows), edgeFeatures: listed(rows, [[1], [2], [3], [4]]) };
  const body = ({ graph, task }, { valuesOnArcs }) => {
    const [forth, back] = [false, true].map((reversed) =>
      valuesOnArcs(graph, task.readEdgeFeatures, reversed),
    );
    const { arcRows, columns } = graph.pattern;
    return Array.from(
      arcRows,
      (row, arc) =>
        `${graph.globalIds[row]}>${graph.columnIds[columns[arc]]} ${forth[arc]} ${back[arc]}`,
    );
  };
  const { values } = await onWorkers(3, given, body);
  assert.deepEqual(values.flat().sort(), ['0>1 4 2', '1>0 2 4', '1>2 3 3', '2>1 3 3']);
});

for (const [name, own] of Object.entries({
  dune: { edgeFunction: 'perceptron', terms: 2 },
  hopformer: {},
  gin: {},
})) {
  test(`${name} learns what only the edges' features tell, and its model asks for them`, async () => {
    const options = {
      ...own,
      layers: 1,
      dimensions: 8,
      dropout: 0,
      features: 'raw',
      epochs: 80,
      learningRate: 0.02,
    };
    const trained = await runMethod(name, data, { options });
    assert.equal(trained.metrics.testAccuracy, 1);

    const bare = { ...data, edgeFeatures: undefined };
    await assert.rejects(
      runMethod(name, bare, { options, model: modelOf(trained) }),
      /reads edge features/,
    );
  });
}

test('edge features give the same gradients on any workers', async () => {
  const task = learningTask({ directed: true });
  const { nodes, offsets, targets } = task.graph;
  const arcs = range(nodes).flatMap((node) =>
    [...targets.subarray(offsets[node], offsets[node + 1])].map((target) => [node, target]),
  );
  const given = {
    ...task,
    edgeFeatures: listed(
      arcs,
      arcs.map(([u, v]) => [uniform(1, u, v), uniform(2, u, v)]),
    ),
  };

  for (const [name, own] of Object.entries({
    dune: { edgeFunction: 'linear' },
    lrgr: { edgeStates: true },
    hopformer: {},
  })) {
    await assertSameOnAnyWorkers(name, given, { dimensions: 8, ...own });
  }
  const embeddingsOf = async (each) =>
    (await runMethod('lrgr', each, { options: { epochs: 1, edgeStates: true } })).embeddings;
  assert.notDeepEqual(await embeddingsOf(given), await embeddingsOf(task));
});

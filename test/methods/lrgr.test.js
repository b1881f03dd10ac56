import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeSafetensors } from '../../dist/engine/training/safetensors.js';
import { runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  matrix,
  multiply,
  randomFeatures,
  range,
  sum,
} from '../support/matrices.js';
import { computeRows, denseAttention, gaussian } from '../support/operators.js';
import { awkwardEdges, awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { circulantEdges, transitions } from '../support/spectra.js';
import { modelOf, testTrainedMethod } from '../support/trained-methods.js';

/**
 * Of the paper's network, in the weights whose names match. Running statistics are no parameters.
 */
async function parameterCount({ inputs = 5, classes = 2, within = /./, ...options }) {
  const labels = {
    kind: 'classes',
    names: range(classes).map(String),
    values: Int32Array.from(range(30), (node) => node % classes),
  };
  const data = { graph: awkwardGraph(30), features: randomFeatures(30, inputs), labels };
  const { files } = await runMethod('lrgr', data, {
    preset: 'paper',
    options: { epochs: 1, features: 'raw', ...options },
  });
  const { tensors } = decodeSafetensors(files['model/weights.safetensors'], '');
  const counted = [...tensors].filter(
    ([name]) => within.test(name) && !/(mean|variance)$/.test(name),
  );
  return sum(counted.map(([, { values }]) => values.length));
}

test('the parameter counts are those published', async () => {
  // The inputs are the symbols, one-hot, and the eigenvectors.
  assert.equal(await parameterCount({ inputs: 3 + 2 }), 420_582);
  assert.equal(await parameterCount({ inputs: 7 + 10, classes: 6 }), 421_626);
  assert.equal(
    await parameterCount({ inputs: 7 + 10, classes: 6, layers: 20, dimensions: 64 }),
    546_582,
  );

  const layers = await parameterCount({ dimensions: 64, edgeStates: true, within: /^layers/ });
  const [embeddings, readout] = [(28 + 4 + 8 + 1) * 64, 65 * 32 + 33 * 16 + 17];
  assert.equal(embeddings + layers + readout, 507_009);
});

test('one sparse product equals the dense masked softmax, and with no scores the mean', async () => {
  const graph = awkwardGraph(30);
  const compute = ({
    tf,
    graph,
    rows,
    adjacency,
    attendBySender,
    attendByArc,
    gatherRows,
    withHalo,
  }) => {
    const [scores, values, sum] = [tf.mul(rows(2, 1), 4), rows(6, 2), adjacency(graph, 'none')];
    return [
      attendBySender(sum, scores, values),
      attendByArc(graph, gatherRows(withHalo(graph, scores), graph.pattern.columns), values),
      attendBySender(sum, tf.zerosLike(scores), values),
    ];
  };
  const [a, values] = [adjacencyMatrix(graph), gaussian(30, 6, 2)];
  const scores = mapEntries(gaussian(30, 2, 1), (x) => Math.max(-5, Math.min(5, 4 * x)));
  const expected = denseAttention([matrix(30, 2, () => 1), scores, values], 2, (i, j) => a[i][j]);
  assertClose(
    await computeRows(3, { graph }, compute),
    [expected, expected, multiply(transitions(a), values)],
    2e-4,
  );
});

test('with a mean for each component, other components change nothing', async () => {
  const difference = async (mean) => {
    const options = { dimensions: 8, heads: 2, epochs: 2, norm: 'batch', mean };
    const job = {
      options,
      model: modelOf(await runMethod('lrgr', learningTask(), { options })),
      workers: 2,
    };
    const embed = async (nodes, edges) =>
      (
        await runMethod(
          'lrgr',
          { graph: graphOf(nodes, edges), features: randomFeatures(nodes, 9) },
          job,
        )
      ).embeddings;

    const alone = await embed(20, awkwardEdges(20));
    const together = await embed(50, [...awkwardEdges(20), ...circulantEdges(30, [1], 20)]);
    return Math.max(...alone.map((x, i) => Math.abs(x - together[i])));
  };
  assert.ok((await difference('component')) < 1e-5);
  assert.ok((await difference('graph')) > 1e-3);
});

testTrainedMethod(
  'lrgr',
  { dimensions: 16, heads: 2, dropout: 0.2, inputDropout: 0.1, learningRate: 0.01 },
  [
    { norm: 'batch', mean: 'component' },
    { edgeStates: true, mask: true, maskWidth: 2 },
  ],
);

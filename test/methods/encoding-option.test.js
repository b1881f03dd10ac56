import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeSafetensors } from '../../dist/engine/training/safetensors.js';
import { mirror, transpose } from '../../dist/graph/build.js';
import { catalogue, findMethod } from '../../dist/methods/catalogue.js';
import { resolveOptions } from '../../dist/methods/options.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, matrix, range } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { circulantEdges } from '../support/spectra.js';
import { assertSameOnAnyWorkers, modelOf } from '../support/trained-methods.js';

const PEARL = 'pearl:dimensions=4:samples=3:hops=2:layers=1';
const resolve = (encoding) => resolveOptions(findMethod('gcn'), { options: { encoding } }).encoding;

/** Two-regular and with no features: a node's class is the length of its cycle. */
function cycles(lengths) {
  const classes = lengths.flatMap((length) => range(length).map(() => length - 3));
  const edges = lengths.flatMap((length, i) =>
    circulantEdges(
      length,
      [1],
      lengths.slice(0, i).reduce((a, b) => a + b, 0),
    ),
  );
  const labels = { kind: 'classes', names: ['3', '4', '5'], values: Int32Array.from(classes) };
  return { graph: graphOf(classes.length, edges), labels };
}

test('spells out every setting, and explains a mistake', () => {
  const spelled = resolve(' green-martin:kernel=martin , laplacian-pe');
  assert.match(spelled, /^green-martin:kernel=martin:dimensions=16:.*,laplacian-pe:dimensions=16:/);
  assert.equal(resolve(spelled), spelled);
  assert.match(resolve('node2vec:preset=paper'), /:length=80:/);

  assert.throws(() => resolve('laplace-pe'), /Unknown encoding "laplace-pe".*laplacian-pe/);
  assert.throws(() => resolve('pearl:8'), /"8" is not KEY=VALUE/);
  assert.throws(() => resolve('pearl:dimensions=0'), /dimensions="0" of pearl.*at least 1/);
  assert.throws(() => resolve(8), /it must be text/);
});

test('an encoding teaches a network what it cannot see, and the model carries it to a new graph', async () => {
  for (const encoding of ['random-walk-pe', 'green-martin:kernel=martin', 'pearl:variant=basis']) {
    const options = { encoding, epochs: 40, dimensions: 16, dropout: 0 };
    const trained = await runMethod('gcn', cycles(range(12).map((i) => 3 + (i % 3))), { options });
    assert.equal(trained.metrics.testAccuracy, 1, encoding);

    const job = { options, model: modelOf(trained), workers: 2 };
    const { metrics, notes } = await runMethod('gcn', cycles([5, 4, 4, 3, 5, 3, 3]), job);
    assert.deepEqual([metrics.testAccuracy, notes], [1, []], encoding);
  }
});

test('every trained method takes fixed and learnt encodings, and predicts with them', async () => {
  const data = learningTask({ directed: true });
  const encoding = `magnetic-pe:dimensions=1:normalised=true,${PEARL}`;

  for (const { name, options: schema } of catalogue.filter(
    (each) => 'encoding' in each.options.shape,
  )) {
    const short = Object.keys(schema.shape)
      .filter((key) => /epochs$/i.test(key))
      .map((key) => [key, 2]);
    const options = { ...Object.fromEntries(short), encoding };
    const trained = await runMethod(name, data, { options });
    assert.equal(trained.metrics.encodings[0].name, 'magnetic-pe');

    const again = await runMethod(name, data, { options, model: modelOf(trained) });
    assertClose(again.embeddings, trained.embeddings, 1e-5, name);
  }
});

test('gradients reach PEARL, alike on any workers and under recomputation', async () => {
  const options = {
    encoding: `random-walk-pe:dimensions=3,${PEARL}`,
    inputDropout: 0.2,
    dimensions: 8,
  };
  await assertSameOnAnyWorkers('sage', learningTask(), options);
  await assertSameOnAnyWorkers('gcn', learningTask({ sparse: true, directed: true }), {
    ...options,
    direction: 'in',
  });

  const filterAfter = async (epochs) => {
    const job = { options: { ...options, epochs, weightDecay: 0, metric: 'loss' } };
    const { files } = await runMethod('gcn', learningTask(), job);
    return decodeSafetensors(files['model/weights.safetensors'], '').tensors.get(
      'encodings.0.filter.weight',
    );
  };
  assert.notDeepEqual((await filterAfter(1)).values, (await filterAfter(5)).values);
});

test('a model with node2vec fits only its own graph, and one with eigenvectors warns on another', async () => {
  const [own, other] = [1, 2].map((seed) => learningTask({ seed }));
  const apply = async (encoding, data) => {
    const options = { encoding, epochs: 2 };
    const trained = await runMethod('gcn', own, { options });
    const applied = await runMethod('gcn', data, { options, model: modelOf(trained), workers: 2 });
    return { trained, applied };
  };

  const { trained, applied } = await apply('node2vec:dimensions=4:walks=1', own);
  assertClose(applied.embeddings, trained.embeddings, 1e-3);
  await assert.rejects(
    apply('node2vec:dimensions=4:walks=1', other),
    /mean nothing on a graph other/,
  );
  assert.match(
    (await apply('laplacian-pe:dimensions=2', other)).applied.notes.join(),
    /trained on another graph/,
  );
});

test('workers derive the same reversed and mirrored graphs as the coordinator', async () => {
  const graph = awkwardGraph(40, { weighted: true, directed: true });
  const body = ({ graph }, { reversed, twoWay }) =>
    [reversed(graph), twoWay(graph).graph].map(({ pattern, globalIds, columnIds, weights }) =>
      Array.from(weights, (weight, arc) => [
        globalIds[pattern.arcRows[arc]],
        columnIds[pattern.columns[arc]],
        weight,
      ]),
    );
  const { values } = await onWorkers(3, { graph }, body);

  [transpose(graph), mirror(graph)].forEach((expected, view) => {
    const found = matrix(40, 40, () => 0);
    for (const [i, j, weight] of values.flatMap((each) => each[view])) found[i][j] += weight;
    assert.deepEqual(found, adjacencyMatrix(expected));
  });
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeSafetensors } from '../../dist/engine/training/safetensors.js';
import { arcsOf } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, range } from '../support/matrices.js';
import { weightsOf } from '../support/models.js';
import { computeRows, denseAttention, gaussian } from '../support/operators.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { assertSameOnAnyWorkers, testTrainedMethod } from '../support/trained-methods.js';

const graph = awkwardGraph(20);
const SMALL = {
  dimensions: 16,
  heads: 2,
  maskWidth: 4,
  dropout: 0.2,
  inputDropout: 0.1,
  learningRate: 0.01,
  metric: 'loss',
};

test('over all pairs, a mask of ones changes nothing, A + I leaves the neighbours, and zeros leave nothing', async () => {
  const compute = ({ tf, graph, rows, completeGraph, attend, masked, withHalo }, masks) => {
    const all = completeGraph(graph);
    const { pattern, columnIds } = all;
    const roles = [rows(4, 1), withHalo(all, rows(4, 2)), withHalo(all, rows(4, 3))];
    return masks.map((mask) => {
      const gates = Array.from(
        pattern.columns,
        (column, arc) => mask[columnIds[pattern.arcRows[arc]]][columnIds[column]],
      );
      return attend(pattern, roles, 2, (weights) =>
        masked(pattern, weights, tf.tensor2d(gates, [gates.length, 1])),
      );
    });
  };
  const a = adjacencyMatrix(graph);
  const masks = [() => 1, (i, j) => Number(i === j || a[i][j]), () => 0].map((open) =>
    a.map((row, i) => row.map((_, j) => open(i, j))),
  );
  const roles = [1, 2, 3].map((key) => gaussian(20, 4, key));
  assertClose(
    await computeRows(2, { graph }, compute, masks),
    masks.map((mask) => denseAttention(roles, 2, (i, j) => mask[i][j])),
  );
});

test('a gate opens with the chance σ(S), and has the slope of its relaxation', async () => {
  const body = (_, { tf, gate, logisticNoise, differentiate }) => {
    const draws = gate(
      tf.add(
        logisticNoise(
          new Int32Array(100_000).map((__, i) => i),
          1,
          5,
        ),
        1,
      ),
    );
    const zero = tf.tensor2d([[0]]);
    return [
      tf.mul(tf.sum(draws), 1e-5),
      differentiate(() => [gate(zero)], [zero]).gradients[0],
    ].map((x) => x.dataSync()[0]);
  };
  const [chance, slope] = (await onWorkers(1, { graph }, body)).value;
  assertClose([chance], [0.7311], 0.006);
  assertClose([slope], [0.3731], 1e-3);
});

test('the renormalised weights have a gradient in the mask', () =>
  assertGradients(1, { graph }, ({ tf, graph, inputs, shared, masked, edgeSoftmax }) => {
    inputs(shared(graph.pattern.arcs, 2), shared(graph.pattern.arcs, 1));
    return ([scores, logits]) =>
      masked(graph.pattern, edgeSoftmax(graph.pattern, scores), tf.sigmoid(logits));
  }));

test('a frozen backbone serves a second task, bit for bit, while the mask and output learn', async () => {
  const data = learningTask();
  const weightsOf = ({ files }) =>
    decodeSafetensors(files['model/weights.safetensors'], '').tensors;
  const first = await runMethod('maskgt', data, { options: { ...SMALL, mask: false, epochs: 30 } });

  const labels = {
    kind: 'classes',
    names: ['no', 'yes'],
    values: Int32Array.from(range(90), (node) => Number(node % 3 === 1)),
  };
  const model = { 'weights.safetensors': first.files['model/weights.safetensors'] };
  const transfer = (options) =>
    runMethod(
      'maskgt',
      { ...data, labels },
      { options: { ...SMALL, freeze: true, ...options }, model, workers: 2 },
    );
  const [early, second] = [await transfer({ epochs: 1 }), await transfer({ epochs: 60 })];
  assert.ok(second.metrics.testAccuracy >= 0.85, `${second.metrics.testAccuracy}`);

  for (const [name, tensor] of weightsOf(second)) {
    if (name.startsWith('backbone.')) assert.deepEqual(tensor, weightsOf(first).get(name), name);
    else if (!name.startsWith('features.'))
      assert.notDeepEqual(tensor, weightsOf(early).get(name), name);
  }
  await assert.rejects(transfer({ layers: 3 }), /must come from an earlier run/);
  await assert.rejects(runMethod('maskgt', data, { options: { freeze: true } }), /Give --from/);
});

test('all pairs of a large graph are refused, and the sparse mode is named', () =>
  assert.rejects(
    runMethod('maskgt', learningTask({ nodes: 1200 }), { options: { candidates: 'all' } }),
    /candidates=neighbours/,
  ));

test('gat takes the mask too', () =>
  assertSameOnAnyWorkers('gat', learningTask(), {
    dimensions: 8,
    layers: 3,
    mask: true,
    maskWidth: 2,
  }));

testTrainedMethod('maskgt', SMALL, [{ candidates: 'all', maskPerHead: true }]);

test("by closing edges alone, a mask halves a frozen backbone's training loss on a noisy graph", async () => {
  const clean = learningTask({ nodes: 300 });
  const options = { ...SMALL, maskWidth: 8, epochs: 80, patience: 0, dropout: 0, inputDropout: 0 };
  const { files } = await runMethod('maskgt', clean, {
    options: { ...options, mask: false, epochs: 20 },
  });

  const { sources, targets } = arcsOf(clean.graph);
  const noise = range(3000).map((edge) =>
    [0, 1].map((end) => Math.floor(300 * uniform(3, edge, end))),
  );
  const graph = graphOf(300, [...Array.from(sources, (u, arc) => [u, targets[arc]]), ...noise]);
  const model = { 'weights.safetensors': files['model/weights.safetensors'] };
  const scores = async (mask) =>
    (
      await runMethod(
        'maskgt',
        { ...clean, graph },
        { options: { ...options, freeze: true, mask }, model },
      )
    ).metrics;

  const [without, learnt] = [await scores(false), await scores(true)];
  assert.ok(learnt.openShare < 0.85, `${learnt.openShare}`);
  assert.ok(
    learnt.trainLoss < without.trainLoss / 2,
    `${learnt.trainLoss} and ${without.trainLoss}`,
  );
});

test('trains one backbone for two tasks at once, each with a mask and an output of its own', async () => {
  const task = learningTask();
  const isAnt = {
    kind: 'classes',
    names: ['no', 'yes'],
    values: task.labels.values.map((label) => Number(label === 0)),
  };
  const both = { ...task, furtherLabels: [isAnt] };
  await assertSameOnAnyWorkers('maskgt', both, { dimensions: 8 });

  const trained = await runMethod('maskgt', both, { options: { dimensions: 16, epochs: 40 } });
  for (const { testAccuracy } of trained.metrics.tasks)
    assert.ok(testAccuracy >= 0.85, `accuracy ${testAccuracy}`);
  const owners = new Set(
    [...weightsOf(trained).keys()].map((name) => /^(tasks\.\d\.)?\w+/.exec(name)[0]),
  );
  assert.deepEqual([...owners].sort(), [
    'backbone',
    'features',
    'mask',
    'output',
    'tasks.1.mask',
    'tasks.1.output',
  ]);

  await assert.rejects(runMethod('gcn', both), /one task at a time/);
});

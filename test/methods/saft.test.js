import assert from 'node:assert/strict';
import { test } from 'node:test';
import { smallMagneticSpectrum } from '../../dist/engine/encodings/small-spectra.js';
import { bleu, chrf } from '../../dist/engine/language/text-scores.js';
import { loadFolder } from '../graph/files.js';
import { runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, range, toRows } from '../support/matrices.js';
import { modelOf } from '../support/models.js';
import { treeCorpus } from '../support/penman.js';
import { graphOf } from '../support/sample-graphs.js';
import { directedCycle, eigenvaluesOf, laplacianOf } from '../support/spectra.js';

const spectrumOf = (graph, q, dimensions = graph.nodes) =>
  smallMagneticSpectrum(graph, { dimensions, q, normalised: false });
const losses = ({ progress }) => progress.flatMap(({ metrics }) => metrics?.loss ?? []);

test('a directed cycle has the eigenvalues 2 − 2 cos 2π(j / n + q)', () => {
  for (const [nodes, q] of [
    [4, 0.25],
    [7, 0.1],
  ]) {
    const expected = range(nodes).map((j) => 2 - 2 * Math.cos(2 * Math.PI * (j / nodes + q)));
    assertClose(
      spectrumOf(directedCycle(nodes), q).values,
      expected.sort((a, b) => a - b),
    );
  }
});

test('a tree has its undirected spectrum, a null vector that turns with depth, and zeros to fill up', () => {
  const [edges, depths] = [
    [
      [0, 1],
      [0, 2],
      [1, 3],
      [1, 4],
      [4, 5],
    ],
    [0, 1, 1, 2, 2, 3],
  ];
  const { values, rows } = spectrumOf(graphOf(6, edges, { directed: true }), 0.15, 8);
  assertClose(
    values,
    eigenvaluesOf(laplacianOf(adjacencyMatrix(graphOf(6, edges)))).toSorted((a, b) => a - b),
  );

  toRows(rows, 16).forEach((row, node) => {
    const angle = -2 * Math.PI * 0.15 * depths[node];
    assertClose(
      [row[0], row[8], row[7], row[15]],
      [Math.cos(angle), Math.sin(angle), 0, 0].map((x) => x / Math.sqrt(6)),
    );
  });
});

test('the scores have their closed forms', () => {
  assertClose(
    [bleu([['a b c d', 'a b c d']]), chrf([['a bc', 'ab c']]), bleu([['x', 'y']])],
    [100, 100, 0],
  );
  assertClose(
    [bleu([['a b c d x', 'a b c d e f']])],
    [100 * Math.exp(-0.2) * ((4 / 5) * (3 / 4) * (2 / 3) * (1 / 2)) ** 0.25],
  );
  assertClose([chrf([['ab', 'abc']])], [(500 * (7 / 12)) / (4 + 7 / 12)]);
});

test("the decoder's gradient matches finite differences", () =>
  assertGradients(
    1,
    { graph: graphOf(5, []) },
    ({ tf, graph, inputs, rows, Decoder, freshWeights, Parameters, Pass, sparseCrossEntropy }) => {
      const shape = {
        vocabulary: 7,
        layers: 2,
        width: 8,
        innerWidth: 6,
        heads: 4,
        keyHeads: 2,
        epsilon: 1e-6,
        frequencies: [1],
      };
      const decoder = new Decoder(shape, freshWeights(new Parameters(1, ''), shape));
      inputs(rows(8));
      return ([x]) => {
        const logits = decoder.logits(
          x,
          decoder.timeline(Int32Array.of(0, 1)).extend([3, 2]),
          Int32Array.of(1, 2, 4),
          new Pass(graph),
        );
        return tf.reshape(sparseCrossEntropy(logits, Int32Array.of(6, 0, 3)), [1, 1]);
      };
    },
  ));

const data = await loadFolder({ 'trees.amr': treeCorpus(40, 3) });
const options = {
  layers: 1,
  dimensions: 16,
  heads: 2,
  eigenvectors: 3,
  epochs: 2,
  batchSize: 8,
  mostTokens: 5,
};

test('the projection has width × (2k + 8 + width + 2) parameters, and at first changes nothing', async () => {
  const [marked, plain] = [true, false].map((structure) => ({
    ...options,
    structure,
    epochs: 1,
    batchSize: 40,
  }));
  const [a, b] = [
    await runMethod('saft', data, { options: marked }),
    await runMethod('saft', data, { options: plain }),
  ];
  assert.equal(a.metrics.parameters - b.metrics.parameters, 16 * (6 + 8 + 16 + 2));
  assert.deepEqual(losses(a), losses(b));
  assert.notEqual(a.metrics.validationLoss, b.metrics.validationLoss);
});

test('it agrees across workers, resumes to the same bits, and its model writes the same', async () => {
  const job = { options: { ...options, write: 'all' }, checkpoints: { intervalSeconds: 0 } };
  const [alone, shared] = [
    await runMethod('saft', data, job),
    await runMethod('saft', data, { ...job, workers: 3 }),
  ];
  assertClose(losses(shared), losses(alone), 1e-4);
  assert.deepEqual(shared.value.prediction.names, alone.value.prediction.names);

  const resumed = await runMethod('saft', data, {
    ...job,
    checkpoints: { intervalSeconds: 60, latest: alone.checkpoints[0] },
  });
  assert.deepEqual(resumed.files, alone.files);
  const applied = await runMethod('saft', data, {
    options: job.options,
    model: modelOf(alone),
    workers: 2,
  });
  assert.deepEqual(applied.value.prediction.names, alone.value.prediction.names);
});

test('a small decoder learns to write the words of unseen graphs', async () => {
  const pairs = await loadFolder({ 'trees.amr': treeCorpus(300, 2) });
  const { metrics } = await runMethod('saft', pairs, {
    options: { ...options, dimensions: 32, epochs: 12, learningRate: 0.01, anneal: true },
  });
  assert.ok(metrics.testExact >= 0.9, `${metrics.testExact} of the sentences are exact`);
});

test('it says what it needs', async () => {
  await assert.rejects(runMethod('saft', learningTask()), /PENMAN/);
  await assert.rejects(runMethod('saft', await loadFolder({ 'bare.amr': '(a / b)\n' })), /::snt/);
  const model = { 'decoder/config.json': Buffer.from('{"model_type": "gpt2"}') };
  await assert.rejects(runMethod('saft', data, { model }), /config.json, at "model_type"/);
});

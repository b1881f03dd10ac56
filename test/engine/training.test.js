import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Collectives } from '../../dist/engine/collectives.js';
import { solitary } from '../../dist/engine/communicator.js';
import { classificationScores } from '../../dist/engine/training/metrics.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, range, sum } from '../support/matrices.js';
import { modelOf } from '../support/trained-methods.js';

const data = learningTask();
const gcn = (given, options, job) =>
  runMethod('gcn', { ...data, ...given }, { options: { dimensions: 8, ...options }, ...job });

test('scores a worked example: accuracy, macro F1, AUC with a tie, and loss', () => {
  const margins = [-2, -1, 1, 1, 3];
  const logits = Float32Array.from(margins.flatMap((margin) => [0, margin]));
  const truth = Int32Array.of(0, 1, 0, 1, 1);
  const scores = classificationScores(new Collectives(solitary), logits, truth, 2, 2);

  const loss = sum(margins.map((m, i) => Math.log1p(Math.exp(truth[i] ? -m : m)))) / 5;
  const { accuracy, f1, auc } = scores;
  assertClose([accuracy, f1, auc, scores.loss], [3 / 5, (1 / 2 + 2 / 3) / 2, 4.5 / 6, loss]);
});

test('Adam and AdamW follow their equations, group by group', async () => {
  const body = (_, { tf, Adam, Parameters }, optimiser) => {
    const parameters = new Parameters(1, '');
    parameters.matrix('plain', [1, 1], 2);
    parameters.scope('own', { weightDecay: 0, learningRate: 0.3 }).matrix('weight', [1, 1], 2);

    const adam = new Adam(parameters.all, { optimiser, learningRate: 0.1, weightDecay: 0.5 });
    for (const step of [1, 2, 3])
      adam.step(
        [0, 1].map(() => tf.fill([1, 1], 2 - step)),
        step,
      );
    return parameters.all.map(({ variable }) => variable.dataSync()[0]);
  };
  const byHand = (rate, penalty, decay) => {
    let [w, m, v] = [2, 0, 0];
    for (const step of [1, 2, 3]) {
      const g = 2 - step + penalty * w;
      [m, v] = [0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g * g];
      w -= rate * (decay * w + m / (1 - 0.9 ** step) / Math.sqrt(v / (1 - 0.999 ** step)));
    }
    return w;
  };

  assertClose(
    (await onWorkers(1, data, body, 'adam')).value,
    [byHand(0.1, 0.5, 0), byHand(0.3, 0, 0)],
    1e-4,
  );
  assertClose(
    (await onWorkers(1, data, body, 'adamw')).value,
    [byHand(0.1, 0, 0.5), byHand(0.3, 0, 0)],
    1e-4,
  );
});

test('draws a stratified split of the labelled nodes, the same on any workers', async () => {
  const body = ({ graph }, { drawSplit }) => {
    const strata = graph.globalIds.map((id) => (id < 50 ? 0 : id < 70 ? 1 : id === 70 ? 2 : -1));
    return drawSplit(graph, strata, 3);
  };
  const [alone, shared] = [await onWorkers(1, data, body), await onWorkers(3, data, body)];
  assert.deepEqual(
    shared.inNodeOrder((split) => split),
    alone.value,
  );

  const roles = (from, to) =>
    range(4).map((role) => alone.value.slice(from, to).filter((r) => r === role).length);
  assert.deepEqual(
    [roles(0, 50), roles(50, 70), roles(70, 71), roles(71, 90)],
    [
      [0, 30, 10, 10],
      [0, 12, 4, 4],
      [0, 1, 0, 0],
      [19, 0, 0, 0],
    ],
  );
});

test('predicts every node from partial labels with no split, and says that it drew one', async () => {
  const values = data.labels.values.map((label, node) => (node < 45 ? label : -1));
  const run = await gcn({ labels: { ...data.labels, values }, split: undefined }, { epochs: 60 });

  assert.match(run.notes[0], /stratified 60\/20\/20 split/);
  assert.equal(run.metrics.trainNodes, 27);
  assert.ok(range(90).filter((node) => run.prediction[node] === node % 3).length > 75);
});

test('stops early and keeps the weights of the best epoch', async () => {
  const { metrics, progress } = await gcn({}, { patience: 5, learningRate: 0.1, weightDecay: 0 });
  const history = progress.map((event) => event.metrics);

  assert.ok(metrics.epochs < 100 && metrics.bestEpoch <= metrics.epochs - 5);
  assert.equal(metrics.validationAccuracy, Math.max(...history.map((m) => m.validationAccuracy)));
  assert.equal(metrics.validationLoss, history[metrics.bestEpoch - 1].validationLoss);
});

test('regresses on numeric labels, in their own unit', async () => {
  const values = Float32Array.from(range(90), (node) => 1000.5 + 100 * (node % 3));
  const run = await gcn(
    { labels: { kind: 'numbers', values } },
    { epochs: 80, dropout: 0 },
    { workers: 2 },
  );

  const tested = range(90).filter((node) => data.split[node] === 3);
  const mae =
    sum(tested.map((node) => Math.abs(run.prediction[node] - values[node]))) / tested.length;
  assertClose([run.metrics.testMae], [mae], 1e-3);
  assert.ok(mae < 45, `${mae} is no better than the mean's 67`);
});

test('gives two classes a probability and an AUC', async () => {
  const labels = {
    kind: 'classes',
    names: ['yes', 'no'],
    values: data.labels.values.map(Math.sign),
  };
  const run = await gcn({ labels }, { epochs: 40, metric: 'auc' }, { workers: 3 });

  assert.deepEqual(run.value.prediction.names, ['no', 'yes']);
  assert.ok(run.metrics.testAuc > 0.9);
  assert.ok(run.score.every((chance, node) => chance > 0.5 === (run.prediction[node] === 1)));
});

test('batch norm trains alike on one worker and on three that recompute', async () => {
  const options = { epochs: 3, layers: 3, norm: 'batch' };
  const alone = await gcn({}, options);
  const shared = await gcn({}, { ...options, recompute: 'always' }, { workers: 3 });
  const losses = ({ progress }) => progress.map(({ metrics }) => metrics.loss);
  assertClose(losses(shared), losses(alone), 1e-4);
  assertClose(shared.embeddings, alone.embeddings, 1e-3);
});

test('holds the same number of tensors from the second epoch to the 200th', async () => {
  for (const recompute of ['never', 'always']) {
    const options = { epochs: 200, patience: 0, layers: 3, norm: 'batch', recompute };
    const counts = (await gcn({}, options)).progress.map(({ tensors }) => tensors);
    assert.deepEqual(counts.slice(1), new Array(199).fill(counts[1]));
  }
});

test('publishes a snapshot every few epochs', async () => {
  const run = await gcn({}, { epochs: 7 }, { snapshotEpochs: 3 });
  assert.deepEqual(
    run.snapshots.map(({ epoch }) => epoch),
    [3, 6],
  );
  assert.notDeepEqual(run.snapshots[0].embeddings, run.snapshots[1].embeddings);
});

test('a diverging loss stops with advice', async () => {
  for (const learningRate of [1e4, 1e30]) {
    await assert.rejects(
      gcn({}, { learningRate }, { workers: 2 }),
      /diverged at epoch.*Lower the learning rate/,
    );
  }
});

test('refuses labels and metrics that cannot serve', async () => {
  for (const [given, options, message] of [
    [{ labels: undefined }, {}, /needs labels/],
    [{ features: undefined }, {}, /needs node features/],
    [{ split: data.split.map(() => 3) }, {}, /No labelled node is in the training set/],
    [{}, { task: 'regression' }, /"ant" is not a number/],
    [{}, { metric: 'auc' }, /cannot be scored by auc/],
  ]) {
    await assert.rejects(gcn(given, options), { code: 'bad-input', message });
  }
});

test('refuses a saved model that is damaged, newer or made for other features', async () => {
  const model = modelOf(await gcn({}, { epochs: 1 }));
  const weights = model['weights.safetensors'];
  const described = (changes) => {
    const description = JSON.parse(new TextDecoder().decode(model['model.json']));
    return {
      'model.json': new TextEncoder().encode(JSON.stringify({ ...description, ...changes })),
    };
  };

  for (const [changes, given, options, message] of [
    [{ 'weights.safetensors': weights.slice(0, -9) }, {}, {}, /damaged: the data of/],
    [{ 'weights.safetensors': weights.slice(0, 40) }, {}, {}, /ends inside its header/],
    [{ 'model.json': weights }, {}, {}, /not JSON/],
    [described({ format: 2 }), {}, {}, /format 2.*Upgrade/],
    [described({ target: {} }), {}, {}, /no valid "target/],
    [{}, {}, { dimensions: 9 }, /no finite "layers.0.weight" of shape \[9,9\]/],
    [{}, learningTask({ width: 6 }), {}, /trained on 9 features, and this graph has 6/],
  ]) {
    await assert.rejects(gcn(given, options, { model: { ...model, ...changes } }), {
      code: 'bad-input',
      message,
    });
  }
});

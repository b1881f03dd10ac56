import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeSafetensors } from '../../dist/engine/training/safetensors.js';
import { runMethod } from './engine-cluster.js';
import { learningTask } from './learning-task.js';
import { assertClose } from './matrices.js';
import { modelOf } from './models.js';

const EPOCHS = 3;

export { modelOf };

const losses = ({ progress }) => progress.flatMap(({ metrics }) => metrics?.loss ?? []);

/** After one step of the main network, Adam's first moment is a tenth of the gradient. */
function firstGradients({ checkpoints }) {
  const { tensors } = decodeSafetensors(checkpoints.at(-EPOCHS), 'checkpoint');
  const moments = [...tensors].filter(([name]) => name.startsWith('current/mean/'));
  return moments.flatMap(([, { values }]) => [...values]);
}

/**
 * Runs a few epochs on 1, 2 and 4 workers, and with recomputation, which must all agree.
 *
 * @param tolerance - of the gradients
 */
export async function assertSameOnAnyWorkers(name, data, options, tolerance = 1e-4) {
  const run = (workers, recompute) =>
    runMethod(name, data, {
      workers,
      options: { epochs: EPOCHS, metric: 'loss', recompute, ...options },
      checkpoints: { intervalSeconds: 0 },
    });

  const alone = await run(1, 'never');
  assert.ok(firstGradients(alone).some((value) => value !== 0));
  for (const other of [await run(2, 'never'), await run(4, 'always')]) {
    assertClose(losses(other), losses(alone), 1e-4, 'losses');
    assertClose(firstGradients(other), firstGradients(alone), tolerance, 'gradients');
    assertClose(other.embeddings, alone.embeddings, 2e-3, 'embeddings');
  }
}

/**
 * What every method that learns from node labels must do.
 *
 * @param options - small sizes, with every kind of dropout on
 * @param variants - further options, each of which must also agree across workers
 */
export function testTrainedMethod(name, options, variants = []) {
  const data = learningTask();

  test(`${name} has the same loss and gradients on 1, 2 and 4 workers, dropout on`, async () => {
    await assertSameOnAnyWorkers(name, data, options);
    await assertSameOnAnyWorkers(name, learningTask({ sparse: true, directed: true }), options);
  });

  for (const variant of variants) {
    test(`${name} agrees across workers with ${JSON.stringify(variant)}`, () =>
      assertSameOnAnyWorkers(name, data, { ...options, ...variant }));
  }

  test(`${name} learns planted classes, and its saved model predicts them on a new graph`, async () => {
    const settings = { ...options, epochs: 60 };
    const trained = await runMethod(name, data, { options: settings });
    assert.ok(trained.metrics.testAccuracy >= 0.85, `accuracy ${trained.metrics.testAccuracy}`);

    const model = modelOf(trained);
    const { graph, features } = data;
    const again = await runMethod(
      name,
      { graph, features },
      { options: settings, model, workers: 2 },
    );
    assert.deepEqual(again.prediction, trained.prediction);
    assertClose(again.embeddings, trained.embeddings, 1e-3);

    const unseen = { ...learningTask({ nodes: 120, seed: 2 }), split: undefined };
    const { metrics } = await runMethod(name, unseen, { options: settings, model });
    assert.ok(metrics.testAccuracy >= 0.75, `accuracy ${metrics.testAccuracy} on the new graph`);
  });

  test(`${name} is blind to test labels, and resumes from a checkpoint to the same bits`, async () => {
    const job = {
      options: { ...options, epochs: 4 },
      workers: 2,
      checkpoints: { intervalSeconds: 0 },
    };
    const whole = await runMethod(name, data, job);

    const values = data.labels.values.map((label, node) =>
      data.split[node] === 3 ? node % 2 : label + 1,
    );
    const labels = { kind: 'classes', names: ['aardvark', ...data.labels.names], values };
    assert.deepEqual(
      (await runMethod(name, { ...data, labels }, job)).embeddings,
      whole.embeddings,
    );

    const checkpoints = { intervalSeconds: 60, latest: whole.checkpoints.at(-3) };
    const resumed = await runMethod(name, data, { ...job, checkpoints });
    assert.deepEqual(losses(resumed), losses(whole).slice(-2));
    assert.deepEqual(resumed.embeddings, whole.embeddings);
    assert.deepEqual(resumed.metrics, whole.metrics);
  });
}

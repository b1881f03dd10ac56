import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const small = {
  dimensions: 8,
  trees: 2,
  neighbours: 3,
  stageEpochs: 8,
  dropout: 0.2,
  inputDropout: 0.1,
};

testTrainedMethod('fgl', small, [
  { transform: 'full', similarity: 'inner', attentionShare: 0.3, sampler: 'partitioned' },
  { transform: 'scalar', attention: 'receiver', treeLaw: 'uniform', search: 'approximate' },
  { transform: 'full', nonlinear: true, sampler: 'block', pseudoLabels: 'graph' },
  { trees: 0, neighbours: 0, hops: 1 },
]);

test("fgl's weighted trees are more homophilous than the graph and than uniform trees", async () => {
  const data = learningTask({ nodes: 300, width: 30 });
  const run = (treeLaw) =>
    runMethod('fgl', data, { options: { ...small, stageEpochs: 100, epochs: 1, treeLaw } });
  const [{ metrics }, uniform] = [await run('weighted'), await run('uniform')];

  assert.ok(metrics.augmentedHomophily > metrics.graphHomophily);
  assert.ok(metrics.treeHomophily > uniform.metrics.treeHomophily + 0.01);
});

test('fgl resumes to the same bits from a checkpoint in any of its three stages', async () => {
  const data = learningTask();
  const job = { options: { ...small, epochs: 4 }, checkpoints: { intervalSeconds: 0 } };
  const whole = await runMethod('fgl', data, job);
  assert.equal(whole.checkpoints.length, 8 + 8 + 4);

  for (const index of [2, 7, 11, 17]) {
    const checkpoints = { intervalSeconds: 0, latest: whole.checkpoints[index] };
    const resumed = await runMethod('fgl', data, { ...job, checkpoints });
    assert.equal(resumed.checkpoints.length, 19 - index);
    assert.deepEqual(resumed.embeddings, whole.embeddings);
  }
});

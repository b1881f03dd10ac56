// What crosses between the host and the device in a step, counted at the binding.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findMethod } from '../../../dist/methods/catalogue.js';
import { resolveOptions } from '../../../dist/methods/options.js';
import { onWorkers } from '../../support/engine-cluster.js';
import { learningTask } from '../../support/learning-task.js';

const NODES = 3000;

/** Scalars and shapes. One float for each of a worker's rows would be more. */
const SMALL_BYTES = 4000;

/** Runs on each worker, and notes the counts so far at the end of every step. */
function countSteps(context, { findMethod }, { name, options, phase }) {
  const { communicator } = context.task;
  const network = { exchanges: 0, sentBytes: 0, receivedBytes: 0 };
  const post = communicator.post.bind(communicator);
  communicator.post = (send, receive) => {
    network.exchanges++;
    for (const { length } of send) network.sentBytes += length;
    for (const length of receive) network.receivedBytes += length;
    post(send, receive);
  };

  const counts = [];
  context.task.onProgress = (progress) => {
    if (progress.phase === phase) counts.push({ ...network, ...globalThis.bindingTraffic() });
  };
  findMethod(name).run(context, options);
  return counts;
}

/** For each worker, what its last step added to the counts. */
async function lastSteps(workers, name, given, { sparse = false } = {}) {
  const data = learningTask({ nodes: NODES, sparse });
  // Validation is no part of a step. It fetches the outputs of its own nodes once an epoch.
  data.split = data.split.map((set) => (set === 2 ? 3 : set));

  const options = resolveOptions(findMethod(name), { options: given });
  const phase = 'epochs' in given ? 'epochs' : 'hops';
  const { values } = await onWorkers(workers, data, countSteps, { name, options, phase });
  return values.map((counts) => {
    const [before, after] = counts.slice(-2);
    return Object.fromEntries(Object.keys(after).map((key) => [key, after[key] - before[key]]));
  });
}

const TRAINING = { epochs: 3, dimensions: 8 };
const FGL = { ...TRAINING, stageEpochs: 1, trees: 2, neighbours: 0 };

for (const [name, options, data] of [
  ['propagate', { hops: 3 }],
  ['gcn', TRAINING, { sparse: true }],
  ['gat', TRAINING],
  ['fgl', FGL],
]) {
  test(`a step of ${name} downloads only what it sends, and uploads what it receives`, async (t) => {
    for (const step of await lastSteps(2, name, options, data)) {
      t.diagnostic(JSON.stringify(step));
      assert.ok(step.sentBytes > SMALL_BYTES && step.operations > 0);
      assert.equal(step.downloadedBytes, step.sentBytes);
      assert.ok(step.downloads <= step.exchanges);
      assert.ok(step.uploadedBytes < step.receivedBytes + SMALL_BYTES);
      assert.equal(step.alive, 0, 'tensors pile up');
    }
  });
}

test('on one worker a training step downloads its loss and nothing else', async () => {
  for (const [name, options] of [
    ['sage', TRAINING],
    ['fgl', { ...FGL, trees: 1, nonlinear: true }],
  ]) {
    const [step] = await lastSteps(1, name, options);
    assert.deepEqual([step.downloads, step.downloadedBytes], [1, 4]);
    assert.ok(step.uploadedBytes < SMALL_BYTES, `${name} uploads ${step.uploadedBytes} bytes`);
  }
});

test('a job leaves nothing in TensorFlow', async () => {
  await lastSteps(1, 'gat', TRAINING);
  const { value } = await onWorkers(1, learningTask(), () => globalThis.bindingTraffic().alive);
  assert.equal(value, 0);
});

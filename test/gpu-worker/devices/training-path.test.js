// Whole training runs on each SIMD level, against the same runs composed of stock kernels.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { solitary } from '../../../dist/engine/communicator.js';
import { useKernels } from '../../../dist/engine/kernels.js';
import { runShard } from '../../../dist/engine/run.js';
import { loadTensorFlow, tf } from '../../../dist/engine/tensorflow.js';
import { loadLevel, runnableLevels } from '../../../dist/gpu-worker/devices/cpu/addon.js';
import { openCpu } from '../../../dist/gpu-worker/devices/cpu/cpu-device.js';
import { findMethod } from '../../../dist/methods/catalogue.js';
import { resolveOptions } from '../../../dist/methods/options.js';
import { wholeShard } from '../../../dist/partitioner/shard.js';
import { learningTask } from '../../support/learning-task.js';
import { assertClose } from '../../support/matrices.js';

loadTensorFlow();

/** These only make a new handle on the same memory. */
const FREE = /^(Identity|Reshape|Cast)$/;

function train(name, options, { graph, features, labels, split }, onProgress) {
  const method = findMethod(name);
  const resolved = resolveOptions(method, { options: { epochs: 3, metric: 'loss', ...options } });
  const task = {
    communicator: solitary,
    shard: wholeShard(graph),
    seed: 1,
    readFeatures: () => structuredClone(features),
    labels,
    split,
    onProgress,
  };
  return runShard(task, (context) => method.run(context, resolved));
}

for (const [name, options, data] of [
  ['gcn', { dimensions: 19, layers: 3, norm: 'layer', inputDropout: 0.1 }, { sparse: true }],
  ['sage', { dimensions: 19 }],
  ['appnp', { dimensions: 7, hops: 2 }],
  ['gat', { dimensions: 15, heads: 5, attentionDropout: 0.2 }],
  ['ordered-gnn', { dimensions: 20, layers: 2 }],
  ['ordered-gnn', { dimensions: 21, chunk: 3, layers: 2 }],
  ['stagnn', { dimensions: 20, heads: 2, global: true, hopSum: 'attention' }],
]) {
  test(`${name} ${JSON.stringify(options)} runs wholly on native kernels, as the slow path does`, async () => {
    const task = learningTask(data);
    useKernels(await openCpu(undefined));
    const expected = train(name, options, task);

    for (const level of runnableLevels()) {
      const stock = new Set();
      useKernels(
        await openCpu(loadLevel(level), (kernel) => FREE.test(kernel) || stock.add(kernel)),
      );
      assertClose(
        train(name, options, task).embeddings.values,
        expected.embeddings.values,
        2e-3,
        level,
      );
      assert.deepEqual([...stock], []);
    }
  });
}

test('memory stays flat over 200 epochs', async () => {
  useKernels(await openCpu(runnableLevels().map(loadLevel).at(-1)));
  const held = [];
  const watch = () =>
    held.push({ tensors: tf.memory().numBytes, process: process.memoryUsage().arrayBuffers });
  train('gcn', { epochs: 200, patience: 0 }, learningTask({ nodes: 900 }), watch);

  assert.equal(held[199].tensors, held[1].tensors);
  // One epoch's tensors come to about 3 MB, so without reuse this would be far over.
  assert.ok(held[199].process - held[9].process < 64e6);
});

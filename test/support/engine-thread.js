// One worker of engine-cluster.js: runs the jobs that it is sent on an in-memory communicator.
import { readdirSync } from 'node:fs';
import { runInThisContext } from 'node:vm';
import { parentPort } from 'node:worker_threads';
import { MemoryCommunicator } from '../../dist/engine/memory-communicator.js';
import { runShard } from '../../dist/engine/run.js';
import { openDevice } from '../../dist/gpu-worker/devices/device.js';
import { findMethod } from '../../dist/methods/catalogue.js';

await openDevice({ device: process.env.HALOGRAPH_TEST_DEVICE ?? 'cpu', threads: 1 });

/** Every export of the engine and the methods, for test bodies, which cannot import. */
const engine = { evaluate: (source) => runInThisContext(`(${source})`) };
for (const layer of ['engine', 'methods']) {
  const folder = new URL(`../../dist/${layer}/`, import.meta.url);
  for (const file of readdirSync(folder, { recursive: true })) {
    if (file.endsWith('.js')) Object.assign(engine, await import(new URL(file, folder)));
  }
}

function run(
  { body, method, input, features, edgeFeatures, checkpoints, snapshotEpochs, ...given },
  communicator,
) {
  const seen = { progress: [], checkpoints: [], snapshots: [] };
  const task = {
    ...given,
    communicator,
    readFeatures: features && (() => structuredClone(features)),
    readEdgeFeatures: edgeFeatures && (() => [edgeFeatures]),
    onProgress: (event) => seen.progress.push({ ...event, tensors: engine.tf.memory().numTensors }),
    checkpoints: checkpoints && { ...checkpoints, save: (bytes) => seen.checkpoints.push(bytes) },
    snapshots: snapshotEpochs && {
      everyEpochs: snapshotEpochs,
      publish: (epoch, result) => seen.snapshots.push({ epoch, ...structuredClone(result) }),
    },
  };

  const value = runShard(task, (context) =>
    method ? findMethod(method).run(context, input) : engine.evaluate(body)(context, engine, input),
  );
  return { value, ...seen, leaked: engine.tf.memory().numTensors };
}

parentPort.on('message', ({ board, job }) => {
  const communicator = new MemoryCommunicator(board, job.shard.part);
  try {
    parentPort.postMessage(run(job, communicator));
  } catch ({ code, message, stack }) {
    communicator.abandon();
    parentPort.postMessage({ error: { code, message, stack } });
  }
});

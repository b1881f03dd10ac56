// One 128-wide hop on the benchmark graph: in the shuffled order of its files, which short jobs
// keep, and in the cache order that long jobs are given. The peer gets the same order as we do.
import { availableParallelism } from 'node:os';
import { kernels } from '../dist/engine/kernels.js';
import { tf } from '../dist/engine/tensorflow.js';
import { openDevice } from '../dist/gpu-worker/devices/device.js';
import { loadDataset } from '../dist/graph/dataset.js';
import { randomValues, range } from '../test/support/matrices.js';
import { generated } from './support/inputs.js';
import { raceKernel } from './support/kernel-peer.js';
import { median, timed } from './support/measure.js';
import { orderedShard } from './support/row-orders.js';
import { seconds, times } from './support/table.js';

const WIDTH = 128;

const SCIPY = { name: 'SciPy', forms: ['scipy'], threads: 1, target: '5×' };
const TORCH = {
  name: 'PyTorch CSR',
  forms: ['torch', 'torch-sum'],
  threads: availableParallelism(),
  target: '1.5×',
};

async function raceHop({ offsets, slots: columns }, features, { name, forms, threads, target }) {
  const pattern = { rows: offsets.length - 1, offsets, columns };
  const arrays = { offsets, columns, values: randomValues(columns.length, 1), x: features };

  await openDevice({ device: 'cpu', threads });
  const pooled = kernels.allocate(features.length);
  pooled.set(features);
  const x = tf.tensor2d(pooled, [pattern.rows, WIDTH]);
  const values = tf.tensor2d(arrays.values, [columns.length, 1]);

  const hop = () => kernels.sparseProduct(pattern, values, x);
  const race = await raceKernel(hop, forms, arrays, threads);
  tf.dispose([x, values]);
  return {
    measure: `SpMM against ${name}, threads: ${threads}`,
    ours: seconds(race.ours),
    peer: seconds(race.peer),
    ratio: times(race.ratio),
    target,
  };
}

/** The machine's limit: how fast one thread reads memory in order. */
async function readInOrder(features) {
  await openDevice({ device: 'cpu', threads: 1 });
  const pooled = kernels.allocate(features.length);
  pooled.set(features);
  const x = tf.tensor2d(pooled, [features.length / WIDTH, WIDTH]);
  const time = median(range(5).map(() => timed(() => tf.sum(x, 0).dispose())));
  x.dispose();
  return {
    measure: 'Reading the operand once',
    ours: `${(features.byteLength / time / 1e9).toFixed(1)} GB/s`,
  };
}

/** @param orders - `file`, `cache`, or by default both */
export default async function spmm(orders) {
  const { graph } = await loadDataset({ graph: await generated('communities') }, {});
  const features = randomValues(graph.nodes * WIDTH, 2);

  const rows = [];
  for (const order of orders.length > 0 ? orders : ['file', 'cache']) {
    const shard = orderedShard(graph, order);
    for (const peer of [SCIPY, TORCH])
      rows.push({ order, ...(await raceHop(shard, features, peer)) });
  }
  return [...rows, await readInOrder(features)];
}

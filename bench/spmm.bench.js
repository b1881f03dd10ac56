// One 128-wide hop on the benchmark graph, in the shuffled order of its files.
import { availableParallelism } from 'node:os';
import { kernels } from '../dist/engine/kernels.js';
import { tf } from '../dist/engine/tensorflow.js';
import { openDevice } from '../dist/gpu-worker/devices/device.js';
import { loadDataset } from '../dist/graph/dataset.js';
import { randomValues } from '../test/support/matrices.js';
import { generated } from './support/inputs.js';
import { raceKernel } from './support/kernel-peer.js';
import { seconds, times } from './support/table.js';

const WIDTH = 128;

const PEERS = [
  { name: 'SciPy', forms: ['scipy'], threads: 1, target: '5×' },
  {
    name: 'PyTorch CSR',
    forms: ['torch', 'torch-sum'],
    threads: availableParallelism(),
    target: '1.5×',
  },
];

export default async function spmm() {
  const { graph } = await loadDataset({ graph: await generated('communities') }, {});
  const pattern = { rows: graph.nodes, offsets: graph.offsets, columns: graph.targets };
  const arrays = {
    offsets: pattern.offsets,
    columns: pattern.columns,
    values: randomValues(pattern.columns.length, 1),
    x: randomValues(graph.nodes * WIDTH, 2),
  };

  const rows = [];
  for (const { name, forms, threads, target } of PEERS) {
    await openDevice({ device: 'cpu', threads });
    const features = kernels.allocate(arrays.x.length);
    features.set(arrays.x);
    const x = tf.tensor2d(features, [graph.nodes, WIDTH]);
    const values = tf.tensor2d(arrays.values, [arrays.values.length, 1]);

    const hop = () => kernels.sparseProduct(pattern, values, x);
    const race = await raceKernel(hop, forms, arrays, threads);
    tf.dispose([x, values]);
    rows.push({
      measure: `SpMM against ${name}, threads: ${threads}`,
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(race.ratio),
      target,
    });
  }
  return rows;
}

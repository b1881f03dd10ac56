// A million rows of 128 by a 128 × 128 matrix, against OpenBLAS writing into a reused array.
import { availableParallelism } from 'node:os';
import { kernels } from '../dist/engine/kernels.js';
import { tf } from '../dist/engine/tensorflow.js';
import { openDevice } from '../dist/gpu-worker/devices/device.js';
import { randomValues } from '../test/support/matrices.js';
import { raceKernel } from './support/kernel-peer.js';
import { seconds, times } from './support/table.js';

const ROWS = 1_000_000;
const WIDTH = 128;

export default async function gemm() {
  const arrays = { x: randomValues(ROWS * WIDTH, 1), weights: randomValues(WIDTH * WIDTH, 2) };
  const rows = [];

  for (const threads of new Set([1, availableParallelism()])) {
    await openDevice({ device: 'cpu', threads });
    const values = kernels.allocate(arrays.x.length);
    values.set(arrays.x);
    const x = tf.tensor2d(values, [ROWS, WIDTH]);
    const weights = tf.tensor2d(arrays.weights, [WIDTH, WIDTH]);

    const race = await raceKernel(() => tf.matMul(x, weights), ['openblas'], arrays, threads);
    tf.dispose([x, weights]);
    rows.push({
      measure: `GEMM against OpenBLAS, threads: ${threads}`,
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(race.ratio),
      target: '0.8×',
    });
  }
  return rows;
}

/** The kernels of attention, from each arc's row and column: `coordinates`, of [arcs, 2]. */
import type { Value } from './package.js';
import { gather, inChunks, segmentSum } from './rows.js';
import type { Runtime } from './runtime.js';

const ROW = 0;
const COLUMN = 1;

function endsOf(
  runtime: Runtime,
  coordinates: Value,
  side: number,
  [start, end] = [0, coordinates.shape[0]],
): Value {
  const ends = runtime.run('Slice', [coordinates, [start, side], [end - start, 1]]);
  return runtime.run('Reshape', [ends, [end - start]]);
}

export function edgeDot(
  runtime: Runtime,
  coordinates: Value,
  a: Value,
  b: Value,
  heads: number,
): Value {
  const width = a.shape[1];
  return inChunks(runtime, [coordinates.shape[0], heads], width, (start, end) => {
    const products = runtime.run('Mul', [
      gather(runtime, a, endsOf(runtime, coordinates, ROW, [start, end])),
      gather(runtime, b, endsOf(runtime, coordinates, COLUMN, [start, end])),
    ]);
    const byHead = runtime.run('Reshape', [products, [end - start, heads, width / heads]]);
    return runtime.run('Sum', [byHead, [2]]);
  });
}

export function edgeSoftmax(
  runtime: Runtime,
  coordinates: Value,
  rows: number,
  scores: Value,
): Value {
  const arcRows = endsOf(runtime, coordinates, ROW);
  const powers = runtime.scope(() => {
    const largest = runtime.run('UnsortedSegmentMax', [
      scores,
      arcRows,
      runtime.hostIntegers(rows),
    ]);
    return runtime.run('Exp', [runtime.run('Sub', [scores, gather(runtime, largest, arcRows)])]);
  });
  const sums = segmentSum(runtime, powers, arcRows, rows);
  return runtime.run('RealDiv', [powers, gather(runtime, sums, arcRows)]);
}

export function edgeSoftmaxGradient(
  runtime: Runtime,
  coordinates: Value,
  rows: number,
  weights: Value,
  gradient: Value,
): Value {
  const arcRows = endsOf(runtime, coordinates, ROW);
  const centred = runtime.scope(() => {
    const means = segmentSum(runtime, runtime.run('Mul', [weights, gradient]), arcRows, rows);
    return runtime.run('Sub', [gradient, gather(runtime, means, arcRows)]);
  });
  return runtime.run('Mul', [weights, centred]);
}

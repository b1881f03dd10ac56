/** Operations along the first axis. */
import type { Value } from './package.js';
import { DTYPE, type Runtime } from './runtime.js';

export function gather(runtime: Runtime, x: Value, indices: Value): Value {
  return runtime.run('GatherV2', [x, indices, runtime.hostIntegers(0)]);
}

/** [count, ...]: out[s] = Σ of the rows i with segments[i] = s */
export function segmentSum(runtime: Runtime, x: Value, segments: Value, count: number): Value {
  return runtime.run('UnsortedSegmentSum', [x, segments, runtime.hostIntegers(count)]);
}

export function sliceRows(runtime: Runtime, x: Value, start: number, end: number): Value {
  if (start === 0 && end === x.shape[0]) return x;
  return runtime.run('Slice', [
    x,
    x.shape.map(() => 0).with(0, start),
    x.shape.with(0, end - start),
  ]);
}

export function joinRows(runtime: Runtime, parts: readonly Value[]): Value {
  if (parts.length === 1) return parts[0];
  return runtime.run('ConcatV2', [...parts, runtime.hostIntegers(0)], {
    N: ['int', parts.length],
    T: ['type', parts[0].dtype],
    Tidx: ['type', DTYPE.int32],
  });
}

export function zeros(runtime: Runtime, shape: number[]): Value {
  return runtime.run('Fill', [shape, runtime.constant(0, DTYPE.float32)]);
}

/** Computes a matrix a few rows at a time, where a row needs temporaries of `rowValues` values. */
export function inChunks(
  runtime: Runtime,
  [rows, width]: readonly number[],
  rowValues: number,
  computeRows: (start: number, end: number) => Value,
): Value {
  if (rows === 0) return zeros(runtime, [0, width]);

  const step = Math.max(1, Math.floor(runtime.chunkValues / rowValues));
  const parts: Value[] = [];
  for (let start = 0; start < rows; start += step) {
    parts.push(runtime.scope(() => computeRows(start, Math.min(start + step, rows))));
  }
  return joinRows(runtime, parts);
}

/**
 * The bits of graph/random.ts, drawn on the device. TensorFlow adds and multiplies int32 on the
 * host, so each 32-bit word sits in an int64. Signed multipliers keep products below 2^63.
 */
import { mix } from '../../../graph/random.js';
import type { Value } from './package.js';
import { inChunks, sliceRows } from './rows.js';
import { DTYPE, type Runtime } from './runtime.js';

const KEY_SALT = 0x5bd1e995;
const COUNTER_STEP = 0x9e3779b9 | 0;
const MIX_ROUNDS = [
  [16, 0x7feb352d | 0],
  [15, 0x846ca68b | 0],
] as const;

/** `mix` of the low 32 bits of each value. */
function mixWords(runtime: Runtime, values: Value): Value {
  const low = (x: Value): Value => runtime.run('BitwiseAnd', [x, 0xffffffff]);
  const fold = (x: Value, shift: number): Value =>
    runtime.run('BitwiseXor', [x, runtime.run('RightShift', [x, shift])]);

  const [mixed] = runtime.iterate([values], MIX_ROUNDS.length, ([x], round) => {
    const [shift, multiplier] = MIX_ROUNDS[round];
    return [runtime.run('Mul', [fold(low(x), shift), multiplier])];
  });
  return runtime.scope(() => fold(low(mixed), 16));
}

/** Makes [rows, width] floats, a few rows at a time, from 2^32 × `uniform(key, rowIds[i], j)`. */
function fromDraws(
  runtime: Runtime,
  rowIds: Value,
  width: number,
  key: number,
  use: (draws: Value, start: number, end: number) => Value,
): Value {
  const salted = runtime.upload(BigInt64Array.of(BigInt(mix(key ^ KEY_SALT))), []);
  const steps = new BigInt64Array(width).map((_, column) =>
    BigInt(Math.imul(column, COUNTER_STEP)),
  );
  const columns = runtime.upload(steps, [1, width]);

  return inChunks(runtime, [rowIds.shape[0], width], width, (start, end) => {
    const rows = runtime.scope(() => {
      const counters = runtime.run('Mul', [sliceRows(runtime, rowIds, start, end), COUNTER_STEP]);
      const keys = mixWords(runtime, runtime.run('AddV2', [counters, salted]));
      const mixed = mixWords(runtime, runtime.run('BitwiseXor', [keys, KEY_SALT]));
      return runtime.run('Reshape', [mixed, [end - start, 1]]);
    });
    const draws = runtime.scope(() => mixWords(runtime, runtime.run('AddV2', [rows, columns])));
    return use(draws, start, end);
  });
}

/** Where a draw falls below this probability, `below`; elsewhere `above`. */
function choose(
  runtime: Runtime,
  draws: Value,
  probability: number,
  below: Value,
  above: Value,
): Value {
  const isBelow = runtime.run('Less', [draws, Math.ceil(probability * 2 ** 32)]);
  return runtime.run('SelectV2', [isBelow, below, above]);
}

export function dropout(
  runtime: Runtime,
  x: Value,
  rowIds: Value,
  key: number,
  rate: number,
): Value {
  const [dropped, kept] = [0, 1 / (1 - rate)].map((scale) =>
    runtime.constant(scale, DTYPE.float32),
  );
  return fromDraws(runtime, rowIds, x.shape[1], key, (draws, start, end) =>
    runtime.run('Mul', [
      sliceRows(runtime, x, start, end),
      choose(runtime, draws, rate, dropped, kept),
    ]),
  );
}

export function randomSigns(
  runtime: Runtime,
  rowIds: Value,
  width: number,
  key: number,
  density: number,
): Value {
  return fromDraws(runtime, rowIds, width, key, (draws) => {
    const odd = runtime.cast(runtime.run('BitwiseAnd', [draws, 1]), DTYPE.float32);
    const signs = runtime.run('Sub', [runtime.run('Mul', [odd, 2]), 1]);
    return choose(runtime, draws, density, signs, runtime.constant(0, DTYPE.float32));
  });
}

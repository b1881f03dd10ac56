import type { Value } from './package.js';
import { sliceRows } from './rows.js';
import { DTYPE, type Runtime } from './runtime.js';

/** Stands in for the size of a power that has vanished. */
const TINY = 1e-30;

export const bitLength = (value: number): number => Math.ceil(Math.log2(value + 1));

/**
 * The powers of a tree's transform T, for exponents as high as a million.
 *
 * They are squared in float64, since each squaring doubles the rounding error. If T stretches by a
 * factor ρ, they are those of T / ρ and the weights take up ρ: a path whose weights cancel the
 * stretch would otherwise come to 0 × ∞.
 */
export class TransformPowers {
  private readonly diagonal: boolean;
  /** log ρ */
  private readonly growth: Value;
  /** (T / ρ)^(2^bit), in float32. */
  private readonly squares: Value[];

  /** @param transforms - as in `TreeScan`, of which only T itself is read */
  constructor(
    private readonly runtime: Runtime,
    transforms: Value,
    highest: number,
  ) {
    const first = sliceRows(runtime, transforms, 0, 1);
    const matrix = runtime.run('Reshape', [first, transforms.shape.slice(1)]);
    const transform = runtime.cast(matrix, DTYPE.float64);
    const squarings = Math.max(0, bitLength(highest) - 1);

    this.diagonal = matrix.shape[0] === 1;
    this.growth = this.growthOf(transform, squarings);
    const squares = [runtime.run('RealDiv', [transform, runtime.run('Exp', [this.growth])])];
    for (let bit = 0; bit < squarings; bit++) squares.push(this.times(squares[bit], squares[bit]));
    this.squares = squares.map((square) => runtime.cast(square, DTYPE.float32));
  }

  /** The edges' weights, in float64, with the stretch that the powers lack. */
  balance(weights: Value, exponents?: Value): Value {
    const { runtime, growth } = this;
    const logs = exponents
      ? runtime.run('Mul', [runtime.cast(exponents, DTYPE.float64), growth])
      : growth;
    return runtime.run('MulNoNan', [
      runtime.run('Exp', [logs]),
      runtime.cast(weights, DTYPE.float64),
    ]);
  }

  /** Every row times the power 2^bit. */
  applySquare(rows: Value, bit: number): Value {
    return this.times(rows, this.squares[bit]);
  }

  /** Each row times a power of its own. @param exponents - [rows, 1], none above `highest` */
  applyEach(rows: Value, exponents: Value, highest: number): Value {
    const { runtime, squares } = this;
    if (this.diagonal) {
      const factors = runtime.run('Pow', [squares[0], runtime.cast(exponents, DTYPE.float32)]);
      return runtime.run('Mul', [rows, factors]);
    }

    return runtime.iterate([rows], bitLength(highest), ([x], bit) => {
      const isSet = runtime.run('NotEqual', [runtime.run('BitwiseAnd', [exponents, 2 ** bit]), 0]);
      return [runtime.run('SelectV2', [isSet, this.applySquare(x, bit), x])];
    })[0];
  }

  private times(x: Value, transform: Value): Value {
    return this.runtime.run(this.diagonal ? 'Mul' : 'MatMul', [x, transform]);
  }

  /** log max |T^n| / n for n = 2^squarings, or zero if that is more. */
  private growthOf(transform: Value, squarings: number): Value {
    const { runtime } = this;
    const start = [transform, runtime.constant(0, DTYPE.float64)];
    const [, growth] = runtime.iterate(start, squarings, ([unit, sum], bit) => {
      const square = this.times(unit, unit);
      const largest = runtime.run('Max', [runtime.run('Abs', [square]), [0, 1]]);
      const size = runtime.run('Maximum', [largest, TINY]);
      const share = runtime.run('Mul', [runtime.run('Log', [size]), 2 ** -(bit + 1)]);
      return [runtime.run('RealDiv', [square, size]), runtime.run('AddV2', [sum, share])];
    });
    return runtime.run('Maximum', [growth, 0]);
  }
}

import { namedKey, uniform } from '../../graph/random.js';
import { retain } from '../lifetime.js';
import { type Tensor2D, tf, type Variable } from '../tensorflow.js';

/** A constant, or uniform between ±`bound`, or a function of the position. */
export type Initial =
  number | { readonly bound: number } | ((row: number, column: number) => number);

/** Where a group of parameters departs from the optimiser's settings. */
export interface Group {
  readonly weightDecay?: number;
  readonly learningRate?: number;
  /** It is saved, and the optimiser leaves it alone. */
  readonly frozen?: boolean;
  /** It must come from the model that the job starts from. */
  readonly inherited?: boolean;
  /** It is measured rather than learnt, and is not counted among the parameters. */
  readonly statistic?: boolean;
}

export interface Parameter extends Group {
  readonly name: string;
  readonly variable: Variable;
}

/**
 * Creates a model's parameters under a name prefix. Every worker holds them all, and their initial
 * values depend only on the seed and the name. Asking for a name again gives the same parameter, so
 * a network can be built anew on each batch.
 */
export class Parameters {
  constructor(
    private readonly key: number,
    private readonly prefix: string,
    private readonly group: Group = {},
    /** All that were made here, above or below. */
    private readonly byName = new Map<string, Parameter>(),
  ) {}

  get all(): Parameter[] {
    return [...this.byName.values()];
  }

  /** The numbers that are learnt, or would be if they were not frozen. */
  get count(): number {
    return this.all.reduce((sum, each) => sum + (each.statistic ? 0 : each.variable.size), 0);
  }

  scope(name: string | number, group: Group = {}): Parameters {
    const prefix = `${this.prefix}${name}.`;
    return new Parameters(this.key, prefix, { ...this.group, ...group }, this.byName);
  }

  matrix(
    shortName: string,
    [rows, columns]: readonly [number, number],
    initial: Initial,
    group: Group = {},
  ): Tensor2D & Variable {
    const name = this.prefix + shortName;
    const known = this.byName.get(name)?.variable;
    if (known) return known as Tensor2D & Variable;

    const entry = entries(initial, namedKey(this.key, name));
    const values = new Float32Array(rows * columns);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        values[row * columns + column] = entry(row, column);
      }
    }

    const variable = retain(tf.tidy(() => tf.variable(tf.tensor2d(values, [rows, columns]))));
    this.byName.set(name, { ...this.group, ...group, name, variable });
    return variable;
  }
}

function entries(initial: Initial, key: number): (row: number, column: number) => number {
  if (typeof initial === 'function') return initial;
  if (typeof initial === 'number') return () => initial;
  return (row, column) => initial.bound * (2 * uniform(key, row, column) - 1);
}

/** Keeps the variance of activations and gradients alike (Glorot and Bengio 2010). */
export function glorot(inputs: number, outputs: number): Initial {
  return { bound: Math.sqrt(6 / (inputs + outputs)) };
}

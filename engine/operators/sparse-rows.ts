import type { SparseMatrix } from '../../graph/node-data.js';
import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { transposedProduct } from './edges.js';

/** What a first layer takes: the owned rows' features, as a tensor or in another form. */
export type Input = Tensor2D | ImplicitRows;

/** Features that are not one tensor, and take only dropout and a linear layer. */
export abstract class ImplicitRows {
  abstract readonly shape: [number, number];
  /** Where the sparse columns, if there are any, have their entries. */
  abstract readonly pattern?: SparsePattern;
  abstract dropout(key: number, rate: number): ImplicitRows;
  /** X W */
  abstract times(weights: Tensor2D): Tensor2D;
}

/** X W */
export function project(x: Input, weights: Tensor2D): Tensor2D {
  return x instanceof ImplicitRows ? x.times(weights) : tf.matMul(x, weights);
}

/** Sparse features on the device. They need no gradient. */
export class SparseRows extends ImplicitRows {
  readonly shape: [number, number];

  private constructor(
    readonly pattern: SparsePattern,
    /** [entries, 1] */
    readonly values: Tensor2D,
    private readonly entryIds: Int32Array,
  ) {
    super();
    this.shape = [pattern.rows, pattern.columnCount];
  }

  static from({ offsets, columns, values, width }: SparseMatrix, rowIds: Int32Array): SparseRows {
    const pattern = new SparsePattern(offsets, columns, width);
    const tensor = retain(tf.tensor2d(values, [values.length, 1]));
    return new SparseRows(pattern, tensor, pattern.entryIds(rowIds));
  }

  dropout(key: number, rate: number): SparseRows {
    const values = kernels.dropout(this.values, this.entryIds, key, rate);
    return new SparseRows(this.pattern, values, this.entryIds);
  }

  times(weights: Tensor2D): Tensor2D {
    const { pattern, values } = this;
    return differentiable(
      { weights },
      {
        forward(save) {
          save([values]);
          return kernels.sparseProduct(pattern, values, weights);
        },
        backward: (gradient, [saved]) => ({
          weights: () => transposedProduct(pattern, saved, gradient),
        }),
      },
    );
  }
}

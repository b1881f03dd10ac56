import { deriveKey } from '../../graph/random.js';
import { linearMap } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { ImplicitRows, type Input, project } from './sparse-rows.js';

/** Features with further dense columns, which may be learnt and so differ from pass to pass. */
export class JoinedRows extends ImplicitRows {
  readonly shape: [number, number];
  readonly pattern?: SparsePattern;

  /** @param left - absent where there are only the further columns */
  constructor(
    private readonly left: Input | undefined,
    private readonly right: () => Tensor2D,
    private readonly rightWidth: number,
    private readonly rowIds: Int32Array,
  ) {
    super();
    this.shape = [rowIds.length, (left?.shape[1] ?? 0) + rightWidth];
    if (left instanceof ImplicitRows) this.pattern = left.pattern;
  }

  dropout(key: number, rate: number): JoinedRows {
    const { left, rightWidth, rowIds } = this;
    const right = dropRows(this.right(), rowIds, deriveKey(key, 1), rate);
    const dropped = left && dropRows(left, rowIds, deriveKey(key, 0), rate);
    return new JoinedRows(dropped, () => right, rightWidth, rowIds);
  }

  times(weights: Tensor2D): Tensor2D {
    const { left } = this;
    if (!left) return tf.matMul(this.right(), weights);

    return tf.tidy(() => {
      const [upper, lower] = [
        tf.slice(weights, 0, left.shape[1]),
        tf.slice(weights, left.shape[1]),
      ];
      return tf.add(project(left, upper), tf.matMul(this.right(), lower));
    });
  }
}

/** Differentiable dropout, with a mask that depends only on the key and the rows' ids. */
export function dropRows<T extends Input>(x: T, rowIds: Int32Array, key: number, rate: number): T {
  if (x instanceof ImplicitRows) return x.dropout(key, rate) as T;

  const mask = (rows: Tensor2D): Tensor2D => kernels.dropout(rows, rowIds, key, rate);
  return linearMap(x as Tensor2D, mask, mask) as T;
}

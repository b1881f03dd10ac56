import { planHalo } from '../../partitioner/halo-plan.js';
import { linearMap } from '../autograd/differentiable.js';
import { Halo } from '../halo.js';
import { kernels, type Pattern } from '../kernels.js';
import { retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** Fetches a fixed list of rows from whichever workers own them, in one exchange. */
export class RowRoute {
  private readonly halo: Halo;
  private readonly pattern: Pattern;
  private ones?: Tensor2D;

  /** A collective. @param slots - the rows that this worker wants, with repeats if it likes */
  constructor({ cluster, starts, rows }: ShardGraph, slots: Int32Array) {
    const plan = planHalo({ part: cluster.rank, starts, slots });
    const offsets = new Int32Array(slots.length + 1).map((_, row) => row);
    this.halo = new Halo(cluster, rows, plan);
    this.pattern = { rows: slots.length, offsets, columns: plan.columns };
  }

  /** [owned rows, width] → [wanted rows, width] */
  pull(x: Tensor2D): Tensor2D {
    return linearMap(x, this.fetch, this.send);
  }

  /** The transpose of `pull`: each row is added to its slot, and the other slots are zero. */
  push(rows: Tensor2D): Tensor2D {
    return linearMap(rows, this.send, this.fetch);
  }

  /** `pull` for one host value per row. */
  pullValues<T extends Int32Array | Float32Array>(values: T): T {
    const extended = this.halo.extendValues(values);
    const pulled = new (values.constructor as new (length: number) => T)(this.pattern.rows);
    this.pattern.columns.forEach((column, row) => {
      pulled[row] = extended[column];
    });
    return pulled;
  }

  private readonly fetch = (x: Tensor2D): Tensor2D => {
    if (!this.halo.exists) return kernels.gatherRows(x, this.pattern.columns);

    this.ones ??= retain(tf.fill([this.pattern.rows, 1], 1));
    return kernels.sparseProduct(this.pattern, this.ones, x, this.halo.startExchange(x));
  };

  private readonly send = (rows: Tensor2D): Tensor2D => {
    const { halo, pattern } = this;
    return halo.fold(kernels.addRowsAt(rows, pattern.columns, halo.ownedRows + halo.rows));
  };
}

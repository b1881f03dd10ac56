import type { Kernels } from '../../../engine/kernels.js';
import type { HostMemory } from './pooled-backend.js';
import { productBy } from './product.js';
import type { Routines } from './routines.js';

const NO_ROWS = new Float32Array(0);
const NO_POWERS = new Int32Array(0);

/** The engine's kernels on host memory. */
export function graphKernels(memory: HostMemory, routines: Routines): Kernels {
  const { pool, read, compute } = memory;
  return {
    allocate: (length) => pool.allocate(length),
    trim: () => pool.trim(),

    download(x) {
      const values = read(x);
      pool.surrender(values);
      return values;
    },

    downloadRows: (x, indices, into) => routines.gatherRows(read(x), indices, x.shape[1], into),

    sparseProduct: (...operands) =>
      productBy(memory, (product) => routines.sparseProduct(...product), ...operands),

    gatherRows(x, indices) {
      const width = x.shape[1];
      return compute([indices.length, width], (out) =>
        routines.gatherRows(read(x), indices, width, out),
      );
    },

    addRowsAt(x, indices, base) {
      const width = x.shape[1];
      return compute([typeof base === 'number' ? base : base.shape[0], width], (out) => {
        if (typeof base === 'number') out.fill(0);
        else out.set(read(base));
        routines.addRowsAt(read(x), indices, width, out);
      });
    },

    dropout: (x, rowIds, key, rate) =>
      compute(x.shape, (out) => routines.dropout(read(x), rowIds, x.shape[1], key, rate, out)),

    randomSigns: (rowIds, width, key, density) =>
      compute([rowIds.length, width], (out) =>
        routines.randomSigns(rowIds, width, key, density, out),
      ),

    edgeDot: ({ offsets, columns }, a, b, heads) =>
      compute([columns.length, heads], (out) =>
        routines.edgeDot(offsets, columns, read(a), read(b), a.shape[1], heads, out),
      ),

    edgeSoftmax: ({ offsets }, scores) =>
      compute(scores.shape, (out) =>
        routines.edgeSoftmax(offsets, read(scores), scores.shape[1], out),
      ),

    edgeSoftmaxGradient: ({ offsets }, weights, gradient) =>
      compute(weights.shape, (out) =>
        routines.edgeSoftmaxGradient(offsets, read(weights), read(gradient), weights.shape[1], out),
      ),

    treeScan({ order, parents, weights, powers = NO_POWERS }, x, scan) {
      const { upward, transforms, slope = 1 } = scan;
      const [offsets, masks] = [scan.offsets, scan.masks].map((each) =>
        each ? read(each) : NO_ROWS,
      );
      const edges = [order, parents, weights, powers, upward] as const;
      const message = [read(transforms), transforms.shape[1], offsets, slope, masks] as const;
      return compute(x.shape, (out) =>
        routines.treeScan(...edges, ...message, read(x), x.shape[1], out),
      );
    },
  };
}

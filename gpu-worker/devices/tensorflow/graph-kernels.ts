import type { Kernels } from '../../../engine/kernels.js';
import type { Tensor, Tensor2D } from '../../../engine/tensorflow.js';
import { edgeDot, edgeSoftmax, edgeSoftmaxGradient } from './edge-kernels.js';
import type { Value } from './package.js';
import { dropout, randomSigns } from './random-kernels.js';
import type { Residents } from './residents.js';
import { gather, joinRows, segmentSum } from './rows.js';
import type { Runtime } from './runtime.js';
import { sparseProduct } from './sparse-product.js';
import { treeScan } from './tree-scan.js';

/** The engine's kernels as TensorFlow operations, all of which have CUDA kernels. */
export function graphKernels(runtime: Runtime, residents: Residents): Kernels {
  const read = (x: Tensor): Value => runtime.borrow(x);
  const compute = (body: () => Value): Tensor2D => {
    residents.trim();
    return runtime.compute(body);
  };
  const gatherRows: Kernels['gatherRows'] = (x, indices) =>
    compute(() => gather(runtime, read(x), residents.indices(indices)));

  return {
    allocate: (length) => new Float32Array(length),
    download: (x) => x.dataSync<'float32'>(),
    gatherRows,

    downloadRows(x, indices, into) {
      const rows = gatherRows(x, indices);
      into.set(rows.dataSync());
      rows.dispose();
    },

    sparseProduct(pattern, values, x, awaitHalo) {
      const halo = awaitHalo?.();
      const width = x.shape[1];

      return compute(() => {
        const parts = [read(x)];
        if (halo?.length) parts.push(runtime.upload(halo, [halo.length / width, width]));

        const matrix = {
          pattern,
          coordinates: residents.coordinates(pattern),
          values: read(values),
        };
        return sparseProduct(runtime, matrix, joinRows(runtime, parts));
      });
    },

    addRowsAt: (x, indices, base) =>
      compute(() => {
        const rows = typeof base === 'number' ? base : base.shape[0];
        const sums = segmentSum(runtime, read(x), residents.indices(indices), rows);
        return typeof base === 'number' ? sums : runtime.run('AddV2', [read(base), sums]);
      }),

    dropout: (x, rowIds, key, rate) =>
      compute(() => dropout(runtime, read(x), residents.indices(rowIds), key, rate)),

    randomSigns: (rowIds, width, key, density) =>
      compute(() => randomSigns(runtime, residents.indices(rowIds), width, key, density)),

    edgeDot: (pattern, a, b, heads) =>
      compute(() => edgeDot(runtime, residents.coordinates(pattern), read(a), read(b), heads)),

    edgeSoftmax: (pattern, scores) =>
      compute(() =>
        edgeSoftmax(runtime, residents.coordinates(pattern), pattern.rows, read(scores)),
      ),

    edgeSoftmaxGradient: (pattern, weights, gradient) =>
      compute(() => {
        const coordinates = residents.coordinates(pattern);
        return edgeSoftmaxGradient(
          runtime,
          coordinates,
          pattern.rows,
          read(weights),
          read(gradient),
        );
      }),

    treeScan: (edges, x, scan) => compute(() => treeScan(runtime, residents, edges, read(x), scan)),

    endJob() {
      residents.clear();
      runtime.forgetConstants();
    },
  };
}

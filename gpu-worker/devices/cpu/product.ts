import type { Kernels } from '../../../engine/kernels.js';
import type { Tensor2D } from '../../../engine/tensorflow.js';
import { repaysOverlap } from './overlap.js';
import type { HostMemory } from './pooled-backend.js';
import type { Product } from './visit-order.js';

const NO_ROWS = new Float32Array(0);

/** A sparse product in one call of a routine, or in one before the halo arrives and one after. */
export function productBy(
  { read, compute }: HostMemory,
  routine: (product: Product) => void,
  ...[{ rows, offsets, columns }, values, x, awaitHalo]: Parameters<Kernels['sparseProduct']>
): Tensor2D {
  const width = x.shape[1];
  const operands = [offsets, columns, read(values), values.shape[1], read(x)] as const;

  return compute([rows, width], (out) => {
    if (awaitHalo && repaysOverlap(offsets, columns, x.shape[0])) {
      routine([...operands, NO_ROWS, width, 'interior', out]);
      routine([...operands, awaitHalo(), width, 'boundary', out]);
    } else {
      routine([...operands, awaitHalo?.() ?? NO_ROWS, width, 'all', out]);
    }
  });
}

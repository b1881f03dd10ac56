import { namedKey } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { combine, innerProducts, type Small, uniformBlock } from './blocks.js';

/** The end of the run of sorted eigenvalues that cannot be told from `values[index]`. */
export function groupEnd(values: readonly number[], index: number, tolerance: number): number {
  let end = index + 1;
  while (end < values.length && Math.abs(values[index] - values[end]) <= tolerance) end++;
  return end;
}

/** The first `count` eigenvectors, with signs and bases that do not depend on the workers. */
export function canonicalVectors(
  graph: ShardGraph,
  { values, vectors }: { readonly values: readonly number[]; readonly vectors: Tensor2D },
  { count, tolerance, key }: { count: number; tolerance: number; key: number },
): Tensor2D {
  const end = groupEnd(values, count - 1, tolerance);
  return tf.tidy(() => {
    const found = tf.slice(vectors, [0, 0], [-1, end]);
    const probes = uniformBlock(graph.globalIds, end, namedKey(key, 'probes'));
    const rotation = canonicalBasis(values, innerProducts(graph.cluster, found, probes), tolerance);
    return tf.slice(combine(found, rotation), [0, 0], [-1, count]);
  });
}

/**
 * The rotation that fixes the signs of eigenvectors, and their basis where an eigenvalue repeats.
 *
 * Rounding decides which basis a solver lands on, so it differs between worker counts. The
 * projections of fixed probe vectors onto each eigenspace do not; they are orthonormalised in
 * order.
 *
 * @param overlaps - [i][j]: eigenvector i times probe j
 */
function canonicalBasis(values: readonly number[], overlaps: Small, tolerance: number): Small {
  const size = overlaps.length;
  const columns: Small = [];

  while (columns.length < size) {
    const start = columns.length;
    const end = Math.min(size, groupEnd(values, start, tolerance));

    for (let probe = start; probe < end; probe++) {
      let column = overlaps.map((row, i) => (i >= start && i < end ? row[probe] : 0));
      for (const earlier of columns.slice(start)) {
        const along = earlier.reduce((sum, value, i) => sum + value * column[i], 0);
        column = column.map((value, i) => value - along * earlier[i]);
      }

      const length = Math.hypot(...column);
      columns.push(column.map((value) => value / length));
    }
  }
  return overlaps.map((_, i) => columns.map((column) => column[i]));
}

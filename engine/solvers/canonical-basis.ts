import type { Small } from './blocks.js';

/** The end of the run of descending eigenvalues that cannot be told from `values[index]`. */
export function groupEnd(values: readonly number[], index: number, tolerance: number): number {
  let end = index + 1;
  while (end < values.length && values[index] - values[end] <= tolerance) end++;
  return end;
}

/**
 * The rotation that fixes the signs of eigenvectors, and their basis where an eigenvalue repeats.
 *
 * Rounding decides which basis a solver lands on, so it differs between worker counts. The
 * projections of fixed probe vectors onto each eigenspace do not; they are orthonormalised in order.
 *
 * @param overlaps - [i][j]: eigenvector i times probe j
 */
export function canonicalBasis(
  values: readonly number[],
  overlaps: Small,
  tolerance: number,
): Small {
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

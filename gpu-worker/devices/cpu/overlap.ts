/** Whether a sparse product should compute its interior rows while the halo travels. */

/**
 * Two passes read the operand twice, and each breaks the other's prefetching. With a sixth of the
 * arcs in interior rows, they take 45% longer than one pass, and hide only a quarter of that time.
 */
const LEAST_INTERIOR_SHARE = 0.5;

const verdicts = new WeakMap<Int32Array, boolean>();

/** @param ownedRows - columns from this one on are in the halo */
export function repaysOverlap(
  offsets: Int32Array,
  columns: Int32Array,
  ownedRows: number,
): boolean {
  let verdict = verdicts.get(columns);
  if (verdict === undefined) {
    verdict = interiorArcs(offsets, columns, ownedRows) >= LEAST_INTERIOR_SHARE * columns.length;
    verdicts.set(columns, verdict);
  }
  return verdict;
}

function interiorArcs(offsets: Int32Array, columns: Int32Array, ownedRows: number): number {
  let total = 0;
  for (let row = 0; row + 1 < offsets.length; row++) {
    const end = offsets[row + 1];
    let arc = offsets[row];
    while (arc < end && columns[arc] < ownedRows) arc++;
    if (arc === end) total += end - offsets[row];
  }
  return total;
}

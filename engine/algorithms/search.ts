/**
 * The first index from `begin` to `end` whose value exceeds `limit`, in ascending values; or `end`.
 */
export function firstAbove(
  values: ArrayLike<number>,
  limit: number,
  begin = 0,
  end = values.length,
): number {
  let low = begin;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The worker that owns a slot. */
export function ownerOf(starts: Int32Array, slot: number): number {
  return firstAbove(starts, slot) - 1;
}

/** Two operands and their result, each described by three axes. */
export interface Broadcast {
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly out: Int32Array;
}

/**
 * Merges neighbouring axes that broadcast alike, so that the inner loop is as long as it can be.
 *
 * @returns nothing if more than three axes remain
 */
export function mergeAxes(a: readonly number[], b: readonly number[]): Broadcast | undefined {
  const merged = { a: ones(), b: ones(), out: ones() };
  let axis = 3;
  let previous = '';

  for (let back = 1; back <= Math.max(a.length, b.length); back++) {
    const aLength = a.at(-back) ?? 1;
    const bLength = b.at(-back) ?? 1;
    if (aLength === 1 && bLength === 1) continue;

    const kind = aLength === bLength ? 'both' : aLength === 1 ? 'b' : 'a';
    if (kind !== previous && --axis < 0) return undefined;

    previous = kind;
    merged.a[axis] *= aLength;
    merged.b[axis] *= bLength;
    merged.out[axis] *= kind === 'b' ? bLength : aLength;
  }
  return merged;
}

function ones(): Int32Array {
  return Int32Array.of(1, 1, 1);
}

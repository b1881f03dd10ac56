import type { ShardGraph } from '../shard-graph.js';
import type { Arrows } from './arrows.js';

/** The parent arc of a root. */
export const ROOT = -1;

// One node's state, side by side so that a step of the walk misses the cache once for all of it.
const DRAWN = 0;
const ARC = 1;
const NEXT = 2;
const STRIDE = 4;
const IN_TREE = -1;

/**
 * Wilson's algorithm on a graph of one shard: from each node outside the tree, walk until the tree
 * is hit, and attach the walk with its loops erased.
 *
 * @param mostPops - how many arrows may be discarded. That number is independent of the tree, so
 *   giving up does not bias the trees that are returned.
 * @returns each row's arc to its parent, or nothing if the limit was passed
 */
export function wilson(
  { pattern, rows }: ShardGraph,
  arrows: Arrows,
  isRoot: Uint8Array,
  key: number,
  mostPops: number,
): Int32Array | undefined {
  const { columns } = pattern;
  const state = new Int32Array(STRIDE * rows);
  for (let row = 0; row < rows; row++) {
    if (isRoot[row]) state.set([IN_TREE, ROOT], STRIDE * row);
  }

  let pops = 0;
  for (let start = 0; start < rows; start++) {
    for (let row = start; state[STRIDE * row + DRAWN] !== IN_TREE; ) {
      const at = STRIDE * row;
      if (state[at + DRAWN] > 0 && ++pops > mostPops) return undefined;

      const arc = arrows.draw(key, row, state[at + DRAWN]++);
      row = columns[arc];
      state[at + ARC] = arc;
      state[at + NEXT] = row;
    }

    for (let at = STRIDE * start; state[at + DRAWN] !== IN_TREE; at = STRIDE * state[at + NEXT]) {
      state[at + DRAWN] = IN_TREE;
    }
  }
  return new Int32Array(rows).map((_, row) => state[STRIDE * row + ARC]);
}

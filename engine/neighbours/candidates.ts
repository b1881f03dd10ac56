/** Ways of choosing, for each query, the few points that are worth scoring. */
import { deriveKey, uniform } from '../../graph/random.js';
import type { Points } from './points.js';

/** Calls `visit(queries, candidates)` for groups of slots. A query may be in several groups. */
export type Visit = (queries: Int32Array, candidates: Int32Array) => void;

const PROJECTION_TREES = 4;
const LEAF_POINTS = 96;

/** All slots in the order of their global ids, which no partition affects. */
export function slotsInGlobalOrder({ globalIds }: Points): Int32Array {
  const slots = new Int32Array(globalIds.length);
  globalIds.forEach((id, slot) => {
    slots[id] = slot;
  });
  return slots;
}

/**
 * For inner products of non-negative points, such as class probabilities: the points that are
 * largest in some coordinate.
 */
export function extremePoints(points: Points, perCoordinate: number): Int32Array {
  const { count, width, values } = points;
  const ordered = slotsInGlobalOrder(points);
  const chosen = new Set<number>();

  for (let coordinate = 0; coordinate < width; coordinate++) {
    const along = Float32Array.from(ordered, (slot) => values[slot * width + coordinate]);
    const least = along.toSorted()[Math.max(0, count - perCoordinate)];
    const above = ordered.filter((_, id) => along[id] > least);
    const tied = ordered
      .filter((_, id) => along[id] === least)
      .subarray(0, perCoordinate - above.length);
    for (const slot of [...above, ...tied]) chosen.add(slot);
  }
  return Int32Array.from(chosen);
}

/**
 * For Euclidean distance: the leaves of random projection trees (Dasgupta and Freund 2008), each
 * halved at the median along the line through two of its points.
 */
export function visitProjectionLeaves(
  points: Points,
  least: number,
  key: number,
  visit: Visit,
): void {
  const { width, values } = points;
  const heights = new Float32Array(points.count);

  for (let tree = 0; tree < PROJECTION_TREES; tree++) {
    const slots = slotsInGlobalOrder(points);
    const pending = [[0, points.count]];

    for (let range = pending.pop(); range; range = pending.pop()) {
      const [begin, end] = range;
      const members = slots.subarray(begin, end);
      if (members.length <= Math.max(LEAF_POINTS, 2 * least + 2)) {
        visit(members, members);
        continue;
      }

      const rangeKey = deriveKey(deriveKey(key, tree), begin);
      const [a, b] = [0, 1].map(
        (draw) => width * members[Math.floor(uniform(rangeKey, end, draw) * members.length)],
      );
      for (let i = begin; i < end; i++) {
        let height = 0;
        for (let c = 0; c < width; c++)
          height += values[slots[i] * width + c] * (values[a + c] - values[b + c]);
        heights[i] = height;
      }

      const middle = (begin + end) >>> 1;
      selectMiddle(heights, slots, begin, end, middle);
      pending.push([begin, middle], [middle, end]);
    }
  }
}

/** Hoare's selection: afterwards nothing before `middle` is higher than anything from it on. */
function selectMiddle(
  heights: Float32Array,
  slots: Int32Array,
  begin: number,
  end: number,
  middle: number,
): void {
  for (let low = begin, high = end - 1; low < high; ) {
    const pivot = heights[middle];
    let [i, j] = [low, high];
    while (i <= j) {
      while (heights[i] < pivot) i++;
      while (heights[j] > pivot) j--;
      if (i > j) break;

      swap(heights, i, j);
      swap(slots, i++, j--);
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

function swap(values: Float32Array | Int32Array, i: number, j: number): void {
  const held = values[i];
  values[i] = values[j];
  values[j] = held;
}

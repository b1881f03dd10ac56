import { identity } from '../coarsening/clustering.js';

/** Placements that one search may take back. Enough to be exhaustive on a dozen heavy nodes. */
const MOST_RETREATS = 200_000;

/** The order in which a node tries the parts: its own first or not, then by room. */
interface Policy {
  readonly stay: boolean;
  /** 1 for the roomiest part first, −1 for the tightest. */
  readonly direction: 1 | -1;
}

const POLICIES: readonly Policy[] = [
  { stay: true, direction: 1 },
  { stay: false, direction: 1 },
  { stay: false, direction: -1 },
];

/**
 * The last resort for node weights so uneven that no single move improves balance. That is bin
 * packing, so this is a bounded search, heaviest node first. Returns a partition within the limits,
 * or nothing if it found none.
 */
export function repack(
  weights: Int32Array,
  limits: Int32Array,
  partOf: Int32Array,
): Int32Array | undefined {
  const order = identity(weights.length).sort((a, b) => weights[b] - weights[a]);
  for (const policy of POLICIES) {
    const packed = pack(order, weights, limits, partOf, policy);
    if (packed) return packed;
  }
  return undefined;
}

function pack(
  order: Int32Array,
  weights: Int32Array,
  limits: Int32Array,
  partOf: Int32Array,
  { stay, direction }: Policy,
): Int32Array | undefined {
  const room = limits.slice();
  const packed = new Int32Array(order.length);
  const rankOf = (node: number, part: number): number =>
    stay && part === partOf[node] ? Number.MAX_VALUE : direction * room[part];

  // Each try ranks strictly below the last, so parts of equal room are tried only once.
  let ceiling = Infinity;
  let retreats = 0;
  for (let depth = 0; depth < order.length; ) {
    const node = order[depth];
    let best = -1;
    for (let part = 0; part < room.length; part++) {
      if (room[part] < weights[node] || rankOf(node, part) >= ceiling) continue;
      if (best < 0 || rankOf(node, part) > rankOf(node, best)) best = part;
    }

    if (best >= 0) {
      packed[node] = best;
      room[best] -= weights[node];
      ceiling = Infinity;
      depth++;
    } else {
      if (depth === 0 || retreats++ === MOST_RETREATS) return undefined;
      const previous = order[--depth];
      room[packed[previous]] += weights[previous];
      ceiling = rankOf(previous, packed[previous]);
    }
  }
  return packed;
}

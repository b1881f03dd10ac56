import { sum, type WeightedGraph } from './weighted-graph.js';

/** The most that each part may hold of the two balanced quantities; both are [parts]. */
export interface Capacity {
  readonly weights: Int32Array;
  readonly loads: Int32Array;
}

/** Each part's fraction of the whole: equal, or in proportion to `shares`. */
export function fractionsOf(parts: number, shares?: ArrayLike<number>): Float64Array {
  const relative = shares ? Float64Array.from(shares) : new Float64Array(parts).fill(1);
  const total = relative.reduce((subtotal, share) => subtotal + share, 0);
  return relative.map((share) => share / total);
}

export function capacityOf(
  graph: WeightedGraph,
  fractions: Float64Array,
  imbalance: number,
): Capacity {
  const weights = limitsOf(sum(graph.weights), fractions, imbalance);
  if (graph.loads === graph.weights) return { weights, loads: weights };
  return { weights, loads: limitsOf(sum(graph.loads), fractions, imbalance) };
}

/** (1 + imbalance) times each part's due, rounded down, unless the total would then not fit. */
function limitsOf(total: number, fractions: Float64Array, imbalance: number): Int32Array {
  const roundingError = 1e-6;
  const limits = Int32Array.from(fractions, (fraction) =>
    Math.min(total, Math.floor(total * fraction * (1 + imbalance) + roundingError)),
  );
  if (sum(limits) >= total) return limits;

  return limits.map((limit, part) =>
    Math.max(limit, Math.ceil(total * fractions[part] - roundingError)),
  );
}

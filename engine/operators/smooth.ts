import { iterate } from '../lifetime.js';
import type { Tensor2D } from '../tensorflow.js';
import type { Operator } from './adjacency.js';
import { weightedSum } from './weighted-sum.js';

/**
 * Personalised PageRank smoothing: Z ← (1 − α) Â Z + α H, starting from Z = H.
 *
 * @param h - [owned rows, width]
 */
export function smooth(
  adjacency: Operator,
  h: Tensor2D,
  { hops, teleport }: { hops: number; teleport: number },
  afterHop?: (done: number) => void,
): Tensor2D {
  return iterate(h, hops, (z, hop) => {
    const spread = adjacency.apply(z);
    afterHop?.(hop + 1);
    return teleport > 0 ? weightedSum(1 - teleport, spread, teleport, h) : spread;
  });
}

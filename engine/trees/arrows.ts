import { deriveKey } from '../../graph/random.js';
import { firstAbove } from '../algorithms/search.js';
import type { ShardGraph } from '../shard-graph.js';

/**
 * Every node has an endless stack of arrows, each to a neighbour drawn by weight. Wilson's tree is
 * what shows on top once every cycle has been popped, in whatever order (Propp and Wilson 1998). As
 * an arrow depends only on the key, the node's id and its depth in the stack, every sampler that
 * pops these stacks reaches the same tree under any partition.
 */
export class Arrows {
  private readonly offsets: Int32Array;
  private readonly globalIds: Int32Array;
  /** [arcs]: the running total of each row's weights. */
  private readonly totals?: Float64Array;

  constructor({ pattern, weights, globalIds }: ShardGraph) {
    this.offsets = pattern.offsets;
    this.globalIds = globalIds;
    if (!weights) return;

    this.totals = new Float64Array(weights.length);
    for (let row = 0; row < pattern.rows; row++) {
      let total = 0;
      for (let arc = pattern.offsets[row]; arc < pattern.offsets[row + 1]; arc++) {
        total += weights[arc];
        this.totals[arc] = total;
      }
    }
  }

  /** The arc that a row's arrow follows after `popped` of its arrows have gone. */
  draw(key: number, row: number, popped: number): number {
    const begin = this.offsets[row];
    const end = this.offsets[row + 1];
    const share = ((deriveKey(deriveKey(key, this.globalIds[row]), popped) >>> 0) + 0.5) / 2 ** 32;

    return this.totals
      ? firstAbove(this.totals, share * this.totals[end - 1], begin, end - 1)
      : begin + Math.floor(share * (end - begin));
  }
}

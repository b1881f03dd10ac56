/**
 * All-pairs aggregation along a tree in two passes (the FGL paper's Eqs. 7 and 8), with a the
 * weight from a node to its parent and b the weight back:
 *
 *     S_p = g_p + Σ over children v of a_v S_v T
 *     H_v = S_v + b_v (H_p − a_v S_v T) T
 *
 * so that H_v = Σ_u (product of the weights from u to v) g_u T^distance. T must not stretch, or
 * deep trees overflow.
 */
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { isDiagonal, transformRows } from './edge-transform.js';
import { SplitTree } from './split-tree.js';
import { column, TreeRecurrence } from './tree-recurrence.js';

/** A rooted forest with a weight for each direction of each edge. All arrays are [owned rows]. */
export interface WeightedTree {
  /** Negative for a root, whose weights are zero. */
  readonly parentSlots: Int32Array;
  readonly up: Float32Array;
  readonly down: Float32Array;
  /** The worker that does this tree's central work. */
  readonly solver: number;
}

/** @param transform - [width, width], or [1, width] for a diagonal */
export type Aggregator = (g: Tensor2D, transform: Tensor2D) => Tensor2D;

/** A collective. */
export function linearAggregator(graph: ShardGraph, tree: WeightedTree): Aggregator {
  const split = new SplitTree(graph, tree.parentSlots, tree.solver);
  const up = new TreeRecurrence(split, tree.up);
  const down = new TreeRecurrence(split, tree.down);
  const thereAndBack = column(tree.up.map((weight, row) => weight * tree.down[row]));

  const withoutEcho = (sums: Tensor2D, twice: Tensor2D): Tensor2D => {
    if (!isDiagonal(twice)) return tf.sub(sums, tf.mul(tf.matMul(sums, twice), thereAndBack));

    // 1 − a b T² as one thin product, which saves two passes over the rows.
    const left = tf.concat([tf.fill(thereAndBack.shape, 1), thereAndBack], 1);
    return tf.mul(sums, tf.matMul(left, tf.concat([tf.fill(twice.shape, 1), tf.neg(twice)])));
  };

  return (g, transform) =>
    tf.tidy(() => {
      const own = tf.tidy(() =>
        withoutEcho(up.solve('up', g, transform), transformRows(transform, transform)),
      );
      return down.solve('down', own, transform);
    });
}

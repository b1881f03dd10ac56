import { differentiable } from '../autograd/differentiable.js';
import { kernels, type TreeEdges } from '../kernels.js';
import { retain } from '../lifetime.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { squarings, transformGradient, transformRows, transposeOf } from './edge-transform.js';
import type { Skeleton, SplitTree } from './split-tree.js';

/**
 * The two linear recurrences on a forest whose edge from v to its parent p has weight w_v:
 *
 *     up:    y_p = x_p + Σ over children v of w_v y_v T
 *     down:  y_v = x_v + w_v y_p T
 *
 * Each takes two exchanges, however deep the forest. The workers scan their fragments alone, the
 * solver finds from those partial results what crosses each cut edge, and they scan again with that
 * added. Each recurrence is the other's transpose, and so its gradient.
 */
export class TreeRecurrence {
  private readonly local: TreeEdges;
  private readonly weights: Tensor2D;
  private readonly across?: { skeleton: Skeleton; edges: TreeEdges; cutWeights: Tensor2D };

  /** A collective. @param weights - [owned rows], and zero for a root */
  constructor(
    private readonly tree: SplitTree,
    weights: Float32Array,
  ) {
    const { local, skeleton } = tree;
    this.local = { ...local, weights };
    this.weights = column(weights);
    if (!skeleton) return;

    const alongPath = weights.slice();
    for (const row of local.order) alongPath[row] *= alongPath[local.parents[row]];
    this.across = {
      skeleton,
      edges: { ...skeleton, weights: skeleton.above.pullValues(alongPath) },
      cutWeights: column(skeleton.children.pullValues(weights)),
    };
  }

  solve(direction: 'up' | 'down', x: Tensor2D, transform: Tensor2D): Tensor2D {
    const upward = direction === 'up';

    return differentiable(
      { x, transform },
      {
        forward: (save) => {
          const y = this.scan(upward, x, transform);
          save([y, transform]);
          return y;
        },
        backward: (gradient, saved) => {
          const [y, used] = saved as Tensor2D[];
          const ofX = this.scan(!upward, gradient, transposeOf(used));
          const atParents = (rows: Tensor2D): Tensor2D =>
            tf.tidy(() => tf.mul(this.tree.toParents.pull(rows), this.weights));
          return {
            x: () => ofX,
            transform: () =>
              upward
                ? transformGradient(y, atParents(ofX), used)
                : transformGradient(atParents(y), ofX, used),
          };
        },
      },
    );
  }

  private scan(upward: boolean, x: Tensor2D, transform: Tensor2D): Tensor2D {
    return tf.tidy(() => {
      const withinFragments = (rows: Tensor2D): Tensor2D =>
        kernels.treeScan(this.local, rows, { upward, transforms: squarings(transform) });
      if (!this.across) return withinFragments(x);

      const { skeleton, edges, cutWeights } = this.across;
      const overCut = (rows: Tensor2D): Tensor2D =>
        transformRows(tf.mul(rows, cutWeights), transform);
      const overSkeleton = (rows: Tensor2D): Tensor2D =>
        kernels.treeScan(edges, rows, {
          upward,
          transforms: squarings(transform, skeleton.highestPower),
        });

      const [from, to] = upward
        ? [skeleton.children, skeleton.above]
        : [skeleton.above, skeleton.children];
      const completed = tf.tidy(() => {
        const partial = tf.tidy(() => from.pull(withinFragments(x)));
        const crossing = upward ? overSkeleton(overCut(partial)) : overCut(overSkeleton(partial));
        return tf.add<Tensor2D>(x, to.push(crossing));
      });
      return withinFragments(completed);
    });
  }
}

export function column(values: Float32Array): Tensor2D {
  return retain(tf.tensor2d(values, [values.length, 1]));
}

/**
 * The two passes with an activation σ on every message and on the output (Eqs. 26 to 28):
 *
 *     S_p = g_p + Σ over children v of a_v σ(S_v) T
 *     H_v = S_v + b_v σ(H_p − a_v σ(S_v) T) T
 *
 * Activated paths cannot be contracted into a skeleton, so the tree's solver is sent all its rows:
 * two exchanges, and a whole matrix on that worker.
 */
import { differentiable } from '../autograd/differentiable.js';
import { kernels, type TreeEdges } from '../kernels.js';
import { RowRoute } from '../operators/row-route.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Aggregator, WeightedTree } from './aggregator.js';
import { breadthFirst } from './breadth-first.js';
import { squarings, transformGradient, transformRows, transposeOf } from './edge-transform.js';
import { column } from './tree-recurrence.js';

/** σ is a leaky ReLU, so that its derivative is a mask that a linear scan can carry. */
const TREE_SLOPE = 0.2;

const activate = (x: Tensor2D): Tensor2D => tf.leakyRelu(x, TREE_SLOPE);

/** A collective. */
export function nonlinearAggregator(graph: ShardGraph, tree: WeightedTree): Aggregator {
  const held = graph.cluster.rank === tree.solver ? graph.nodes : 0;
  const everyRow = new RowRoute(
    graph,
    new Int32Array(held).map((_, slot) => slot),
  );

  const parents = everyRow.pullValues(tree.parentSlots);
  const order = breadthFirst(parents);
  const parentRows = parents.map((parent, row) => (parent < 0 ? row : parent));
  const [up, down] = [tree.up, tree.down].map((own): Direction => {
    const weights = everyRow.pullValues(own);
    return { edges: { parents, order, weights }, weights: column(weights), parentRows };
  });

  return (g, transform) =>
    tf.tidy(() => {
      const sums = passUp(up, everyRow.pull(g), transform);
      const sent = tf.mul<Tensor2D>(transformRows(activate(sums), transform), up.weights);
      return everyRow.push(activate(passDown(down, sums, tf.neg(sent), transform)));
    });
}

interface Direction {
  readonly edges: TreeEdges;
  readonly weights: Tensor2D;
  readonly parentRows: Int32Array;
}

/** y_p = x_p + Σ over children v of w_v σ(y_v) T */
function passUp(
  { edges, weights, parentRows }: Direction,
  x: Tensor2D,
  transform: Tensor2D,
): Tensor2D {
  return differentiable(
    { x, transform },
    {
      forward(save) {
        const transforms = squarings(transform);
        const y = kernels.treeScan(edges, x, { upward: true, transforms, slope: TREE_SLOPE });
        save([y, transform]);
        return y;
      },
      backward(gradient, saved) {
        const [y, used] = saved as Tensor2D[];
        const back = { transforms: squarings(transposeOf(used)), masks: tf.step(y, TREE_SLOPE) };
        const ofX = kernels.treeScan(edges, gradient, { upward: false, ...back });
        const ofMessages = (): Tensor2D => tf.mul(kernels.gatherRows(ofX, parentRows), weights);
        return {
          x: () => ofX,
          transform: () => transformGradient(activate(y), ofMessages(), used),
        };
      },
    },
  );
}

/** y_v = x_v + w_v σ(y_p + offsets_v) T */
function passDown(
  { edges, weights, parentRows }: Direction,
  x: Tensor2D,
  offsets: Tensor2D,
  transform: Tensor2D,
): Tensor2D {
  return differentiable(
    { x, offsets, transform },
    {
      forward(save) {
        const message = { transforms: squarings(transform), offsets, slope: TREE_SLOPE };
        const y = kernels.treeScan(edges, x, { upward: false, ...message });
        save([tf.add(kernels.gatherRows(y, parentRows), offsets), transform]);
        return y;
      },
      backward(gradient, saved) {
        const [sources, used] = saved as Tensor2D[];
        const [transposed, masks] = [transposeOf(used), tf.step(sources, TREE_SLOPE)];
        const ofX = kernels.treeScan(edges, gradient, {
          upward: true,
          transforms: squarings(transposed),
          masks,
        });
        const ofMessages = tf.mul<Tensor2D>(ofX, weights);
        return {
          x: () => ofX,
          offsets: () => tf.mul(transformRows(ofMessages, transposed), masks),
          transform: () => transformGradient(activate(sources), ofMessages, used),
        };
      },
    },
  );
}

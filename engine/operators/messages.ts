/**
 * Message passing with a whole row for each arc. It holds arcs × width, which attention need not.
 */
import { differentiable } from '../autograd/differentiable.js';
import { untaped } from '../autograd/tape.js';
import { kernels } from '../kernels.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { gatherRows, scatterRows, withHalo } from './rows.js';

/** [owned rows, width] → [arcs, width]: the row of the node that each arc gathers from. */
export function atSenders(graph: ShardGraph, x: Tensor2D): Tensor2D {
  return tf.tidy(() => gatherRows(withHalo(graph, x), graph.pattern.columns));
}

export function atReceivers({ pattern }: ShardGraph, x: Tensor2D): Tensor2D {
  return gatherRows(x, pattern.arcRows);
}

/** [arcs, width] → [owned rows, width] */
export function sumOverArcs({ pattern }: ShardGraph, messages: Tensor2D): Tensor2D {
  return scatterRows(messages, pattern.arcRows, pattern.rows);
}

/** Σ_j ReLU(x_j + e_ij), as GIN hears edges (Hu et al. 2020). */
export function sumWithEdges(graph: ShardGraph, x: Tensor2D, edges: Tensor2D): Tensor2D {
  const { pattern } = graph;
  const { fused } = kernels;
  return tf.tidy(() => {
    if (!fused) return sumOverArcs(graph, tf.relu(tf.add<Tensor2D>(atSenders(graph, x), edges)));

    const senders = withHalo(graph, x);
    return differentiable(
      { senders, edges },
      {
        forward(save) {
          save([senders, edges]);
          return fused.sumWithEdges(pattern, senders, edges);
        },
        backward(gradient, saved) {
          const ofArcs = fused.sumWithEdgesGradient(pattern, saved, gradient);
          return {
            senders: () => kernels.addRowsAt(ofArcs, pattern.columns, pattern.columnCount),
            edges: () => ofArcs,
          };
        },
      },
    );
  });
}

/**
 * The largest of each row's messages, column by column; zero with none. Ties share the gradient.
 */
export function maxOverArcs(graph: ShardGraph, messages: Tensor2D): Tensor2D {
  const { offsets, rows } = graph.pattern;
  const width = messages.shape[1];

  const shares = untaped(() => {
    const values = messages.dataSync<'float32'>();
    const chosen = kernels.allocate(values.length);
    for (let row = 0; row < rows; row++) {
      const end = offsets[row + 1] * width;
      for (let first = offsets[row] * width, column = 0; column < width; column++, first++) {
        let [largest, ties] = [Number.NEGATIVE_INFINITY, 0];
        for (let at = first; at < end; at += width) largest = Math.max(largest, values[at]);
        for (let at = first; at < end; at += width) ties += Number(values[at] === largest);
        for (let at = first; at < end; at += width)
          chosen[at] = Number(values[at] === largest) / ties;
      }
    }
    return tf.tensor2d(chosen, messages.shape);
  });
  return sumOverArcs(graph, tf.mul(messages, shares));
}

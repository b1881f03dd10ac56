/**
 * The pieces of attention over arcs. Values on arcs are [arcs, heads]; nothing is arcs × width.
 * `senders` and `x` have a row for each column of the pattern: see `withHalo`.
 */
import { differentiable } from '../autograd/differentiable.js';
import { reluGradient } from '../autograd/rules.js';
import { kernels } from '../kernels.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor, type Tensor2D, tf } from '../tensorflow.js';

/** out[j] = Σ over arcs i→j of values[arc] · x[i] */
export function transposedProduct(pattern: SparsePattern, values: Tensor, x: Tensor): Tensor2D {
  const { pattern: transposed, arcOrder } = pattern.transposed;
  const reordered = kernels.gatherRows(values as Tensor2D, arcOrder);
  return kernels.sparseProduct(transposed, reordered, x as Tensor2D);
}

/** score[i→j] = receivers[i] · senders[j], head by head. */
export function dotScores(
  pattern: SparsePattern,
  receivers: Tensor2D,
  senders: Tensor2D,
  heads: number,
): Tensor2D {
  return differentiable(
    { receivers, senders },
    {
      forward(save) {
        save([receivers, senders]);
        return kernels.edgeDot(pattern, receivers, senders, heads);
      },
      backward: (gradient, [a, b]) => ({
        receivers: () => kernels.sparseProduct(pattern, gradient, b as Tensor2D),
        senders: () => transposedProduct(pattern, gradient, a),
      }),
    },
  );
}

/** score[i→j] = LeakyReLU(receivers[i] + senders[j]), for inputs with a column per head. */
export function additiveScores(
  pattern: SparsePattern,
  receivers: Tensor2D,
  senders: Tensor2D,
  slope: number,
): Tensor2D {
  const compose = (): Tensor2D => {
    const atReceivers = kernels.gatherRows(receivers, pattern.arcRows);
    const atSenders = kernels.gatherRows(senders, pattern.columns);
    return tf.leakyRelu(tf.add<Tensor2D>(atReceivers, atSenders), slope);
  };

  return differentiable(
    { receivers, senders },
    {
      forward(save) {
        const scores = kernels.fused?.edgeSum(pattern, receivers, senders, slope) ?? compose();
        save([scores]);
        return scores;
      },
      backward(gradient, [scores]) {
        const ofSums = reluGradient(gradient, scores, slope) as Tensor2D;
        return {
          receivers: () => kernels.addRowsAt(ofSums, pattern.arcRows, pattern.rows),
          senders: () => kernels.addRowsAt(ofSums, pattern.columns, pattern.columnCount),
        };
      },
    },
  );
}

/** The softmax over each row's arcs. */
export function edgeSoftmax(pattern: SparsePattern, scores: Tensor2D): Tensor2D {
  return differentiable(
    { scores },
    {
      forward(save) {
        const weights = kernels.edgeSoftmax(pattern, scores);
        save([weights]);
        return weights;
      },
      backward: (gradient, [weights]) => ({
        scores: () => kernels.edgeSoftmaxGradient(pattern, weights as Tensor2D, gradient),
      }),
    },
  );
}

/** out[i] = Σ over arcs i→j of weights[arc] · x[j], each head on its own slice of the width. */
export function aggregate(pattern: SparsePattern, weights: Tensor2D, x: Tensor2D): Tensor2D {
  return differentiable(
    { weights, x },
    {
      forward(save) {
        save([weights, x]);
        return kernels.sparseProduct(pattern, weights, x);
      },
      backward: (gradient, [values, rows]) => ({
        weights: () => kernels.edgeDot(pattern, gradient, rows as Tensor2D, weights.shape[1]),
        x: () => transposedProduct(pattern, values, gradient),
      }),
    },
  );
}

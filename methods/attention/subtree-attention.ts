/** The attention of STAGNN, and its ways of weighing heads and hops. */
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { iterate } from '../../engine/lifetime.js';
import type { Operator } from '../../engine/operators/adjacency.js';
import { keyValueStates, readStates } from '../../engine/operators/linear-attention.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

export const GATES = ['softmax', 'linear', 'none'] as const;
export const HOP_SUMS = ['weighted', 'sum', 'concatenate', 'attention'] as const;

/** For one head, STA_k[i] = Σ_j (T^k)_ij s_ij v_j / Σ_j (T^k)_ij s_ij, for k from 1 to `hops`. */
export function subtreeAttention(
  walk: Operator,
  [queries, keys, values]: readonly Tensor2D[],
  hops: number,
  epsilon: number,
): Tensor2D[] {
  const start = keyValueStates(keys, values);
  const [, ...outputs] = iterate<Tensor2D[]>([start], hops, ([previous, ...earlier]) => {
    const states = walk.apply(previous);
    start.dispose();
    return [states, ...earlier, readStates(queries, states, epsilon)];
  });
  return outputs;
}

/** One entry of a small parameter matrix, as [1, 1]. */
export function entry(matrix: Tensor2D, row: number, column: number): Tensor2D {
  return tf.slice(tf.slice(matrix, row, 1), [0, column], [1, 1]);
}

/** [hops, heads]: the weight of each head at each hop. */
export function headGates(
  gate: (typeof GATES)[number],
  parameters: Parameters,
  shape: [hops: number, heads: number],
): () => Tensor2D {
  if (gate === 'none') return () => tf.fill(shape, 1);

  const gates = parameters.matrix('gates', shape, gate === 'softmax' ? 0 : 1, { weightDecay: 0 });
  return () => (gate === 'softmax' ? tf.softmax(gates) : gates);
}

/** Joins STA_0 to STA_K, each [rows, width], into one matrix of that shape. */
export function hopSum(
  kind: (typeof HOP_SUMS)[number],
  parameters: Parameters,
  hops: number,
  width: number,
): (terms: Tensor2D[]) => Tensor2D {
  const total = (terms: Tensor2D[]): Tensor2D => terms.reduce((sum, term) => tf.add(sum, term));

  switch (kind) {
    case 'sum':
      return total;
    case 'weighted': {
      const alpha = parameters.matrix('alpha', [1, hops + 1], 1, { weightDecay: 0 });
      return (terms) => total(terms.map((term, hop) => tf.mul(term, entry(alpha, 0, hop))));
    }
    case 'concatenate': {
      const fanIn = (hops + 1) * width;
      const linear = new Linear(parameters, fanIn, width, { fanIn });
      return (terms) => linear.apply(tf.concat(terms, 1));
    }
    case 'attention': {
      const scorer = new Linear(parameters, 2 * width, 1, { fanIn: 2 * width, bias: false });
      return ([own, ...terms]) => {
        const scores = terms.map((term) => scorer.apply(tf.concat([own, term], 1)));
        const beta = tf.softmax(tf.concat(scores, 1));
        const weighted = terms.map((term, hop) =>
          tf.mul<Tensor2D>(term, tf.slice(beta, [0, hop], [-1, 1])),
        );
        return total([own, ...weighted]);
      };
    }
  }
}

/** The parts of a transformer layer whose attention follows a sparse pattern. */
import { aggregate, dotScores, edgeSoftmax } from '../operators/edges.js';
import { withHalo } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { Linear } from './linear.js';
import { type NormKind, norm } from './norms.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';
import { perceptron } from './perceptron.js';

export interface Projections {
  readonly query: Linear;
  readonly key: Linear;
  readonly value: Linear;
}

/** Keys have no bias, since a softmax would cancel it. */
export function projections(parameters: Parameters, inputs: number, outputs: number): Projections {
  const linear = (role: string): Linear =>
    new Linear(parameters.scope(role), inputs, outputs, { bias: role !== 'key' });
  return { query: linear('query'), key: linear('key'), value: linear('value') };
}

/** [arcs, heads]: q_i · k_j / √(head width). Keys have a row for each column of the pattern. */
export function scaledScores(
  pattern: SparsePattern,
  queries: Tensor2D,
  keys: Tensor2D,
  heads: number,
): Tensor2D {
  return tf.tidy(() => {
    const scaled = tf.mul<Tensor2D>(queries, Math.sqrt(heads / queries.shape[1]));
    return dotScores(pattern, scaled, keys, heads);
  });
}

/**
 * Σ_j softmax_j(q_i · k_j / √(head width)) v_j over each row's arcs, and zero for a row with none.
 *
 * @param adjust - changes the weights, [arcs, heads], as a mask or dropout does
 */
export function attend(
  pattern: SparsePattern,
  [queries, keys, values]: readonly Tensor2D[],
  heads: number,
  adjust = (weights: Tensor2D): Tensor2D => weights,
): Tensor2D {
  return tf.tidy(() => {
    const weights = tf.tidy(() =>
      edgeSoftmax(pattern, scaledScores(pattern, queries, keys, heads)),
    );
    return aggregate(pattern, adjust(weights), values);
  });
}

/**
 * O Σ_j softmax_j(q_i · k_j / √(head width) + bias_ij) v_j, where the bias is [arcs, heads or 1].
 */
export function biasedAttention(
  pairs: ShardGraph,
  parameters: Parameters,
  { dimensions, heads, dropout = 0 }: { dimensions: number; heads: number; dropout?: number },
) {
  const { pattern } = pairs;
  const { query, key, value } = projections(parameters, dimensions, dimensions);
  const output = new Linear(parameters.scope('output'), dimensions, dimensions);

  return (x: Tensor2D, bias: Tensor2D, pass: Pass): Tensor2D =>
    tf.tidy(() => {
      const reached = withHalo(pairs, x);
      const weights = tf.tidy(() =>
        edgeSoftmax(
          pattern,
          tf.add(scaledScores(pattern, query.apply(x), key.apply(reached), heads), bias),
        ),
      );
      const kept = dropout > 0 ? pass.dropout(weights, dropout, pairs.arcIds) : weights;
      return output.apply(aggregate(pattern, kept, value.apply(reached)));
    });
}

export interface UpdateOptions {
  readonly dimensions: number;
  readonly norm: NormKind;
  readonly dropout: number;
}

/** @param rowIds - for dropout, if the rows are not the owned nodes */
export type Update = (h: Tensor2D, heard: Tensor2D, pass: Pass, rowIds?: Int32Array) => Tensor2D;

/** What follows attention: a = Norm(h + O heard), and then Norm(a + FFN(a)). */
export function transformerUpdate(
  parameters: Parameters,
  { dimensions, norm: kind, dropout }: UpdateOptions,
): Update {
  const bias = kind === 'batch' ? 'frozen' : true;
  const output = new Linear(parameters.scope('output'), dimensions, dimensions, { bias });
  const feedForward = perceptron(
    parameters.scope('feedForward'),
    [dimensions, 2 * dimensions, dimensions],
    { dropout, lastBias: bias },
  );
  const [first, second] = [0, 1].map((i) => norm(kind, parameters.scope(`norms.${i}`), dimensions));

  return (h, heard, pass, rowIds) => {
    const a = tf.tidy(() =>
      first(tf.add(h, output.apply(pass.dropout(heard, dropout, rowIds))), pass),
    );
    return second(tf.add(a, feedForward(a, pass, rowIds)), pass);
  };
}

import { additiveScores, aggregate, edgeSoftmax } from '../operators/edges.js';
import { headSums } from '../operators/heads.js';
import { withHalo } from '../operators/rows.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { masked } from './arc-mask.js';
import { Linear } from './linear.js';
import { glorot, type Parameters } from './parameters.js';
import type { Pass } from './pass.js';

const SLOPE = 0.2;

/** @param mask - [arcs, 1] */
export type GraphAttention = (x: Input, pass: Pass, mask?: Tensor2D) => Tensor2D;

/** h_i = Σ_j α_ij W x_j + b, with α_i = softmax over j of LeakyReLU(a · W x_i + a′ · W x_j). */
export function graphAttention(
  graph: ShardGraph,
  parameters: Parameters,
  [inputs, outputs, heads]: readonly number[],
  { attentionDropout, valueDropout } = { attentionDropout: 0, valueDropout: 0 },
): GraphAttention {
  const { pattern } = graph;
  const linear = new Linear(parameters, inputs, outputs, { bias: false });
  const receiver = parameters.matrix('receiver', [outputs, 1], glorot(heads, outputs / heads));
  const sender = parameters.matrix('sender', [outputs, 1], glorot(heads, outputs / heads));
  const bias = parameters.matrix('bias', [1, outputs], 0);
  const byHead = headSums(outputs, heads);

  return (x, pass, mask) => {
    const owned = linear.apply(x);
    const reached = withHalo(graph, owned);
    const weights = tf.tidy(() => {
      const receiving = tf.matMul<Tensor2D>(owned, tf.mul(byHead, receiver));
      const sending = tf.matMul<Tensor2D>(reached, tf.mul(byHead, sender));
      const scores = additiveScores(pattern, receiving, sending, SLOPE);
      const alpha = masked(pattern, edgeSoftmax(pattern, scores), mask);
      return attentionDropout > 0 ? pass.dropout(alpha, attentionDropout, graph.arcIds) : alpha;
    });

    const values = pass.dropout(reached, valueDropout, graph.columnIds);
    return tf.add(aggregate(pattern, weights, values), bias);
  };
}

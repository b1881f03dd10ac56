import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import { glorot, type Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { clamp } from '../../engine/operators/activations.js';
import { aggregate, edgeSoftmax } from '../../engine/operators/edges.js';
import { headSums } from '../../engine/operators/heads.js';
import { pairUpdate } from '../../engine/operators/pair-update.js';
import { fixedRows, withHalo } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { SparsePattern } from '../../engine/sparse-pattern.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { inOrder } from '../../graph/growing-array.js';

const LARGEST_SCORE = 5;

export interface GritOptions {
  readonly dimensions: number;
  readonly heads: number;
  readonly dropout: number;
  readonly attentionDropout: number;
}

/** What all of a network's layers share. */
export interface GritFrame {
  /** An arc for each pair that attends. */
  readonly pairs: ShardGraph;
  /** The same rows, with a column for each pair. */
  readonly byPair: SparsePattern;
  /** [rows, 1]: log(1 + degree) */
  readonly logDegrees: Tensor2D;
  readonly byHead: Tensor2D;
  /** A [width, head width] matrix times `repeat`, within `blocks`, is block diagonal. */
  readonly repeat: Tensor2D;
  readonly blocks: Tensor2D;
}

export function gritFrame(
  graph: ShardGraph,
  pairs: ShardGraph,
  { dimensions, heads }: GritOptions,
): GritFrame {
  const each = dimensions / heads;
  const marks = (rows: number, isSet: (row: number, column: number) => boolean): Tensor2D =>
    fixedRows(
      new Float32Array(rows * dimensions).map((_, at) =>
        Number(isSet(Math.floor(at / dimensions), at % dimensions)),
      ),
      dimensions,
    );
  const { offsets, arcs } = pairs.pattern;

  return {
    pairs,
    byPair: new SparsePattern(offsets, inOrder(arcs), arcs),
    logDegrees: fixedRows(graph.degrees().map(Math.log1p), 1),
    byHead: headSums(dimensions, heads),
    repeat: marks(each, (row, column) => column % each === row),
    blocks: marks(
      dimensions,
      (row, column) => Math.floor(row / each) === Math.floor(column / each),
    ),
  };
}

/**
 * g_ij = ReLU(ρ((W_Q x_i + W_K x_j) ∘ W_Ew e_ij) + W_Eb e_ij), and a_ij = softmax_j(w_A · g_ij).
 */
export function gritAttention(
  { pairs, byHead }: GritFrame,
  parameters: Parameters,
  { dimensions, heads }: GritOptions,
) {
  const query = new Linear(parameters.scope('query'), dimensions, dimensions);
  const key = new Linear(parameters.scope('key'), dimensions, dimensions, { bias: false });
  const terms = new Linear(parameters.scope('terms'), dimensions, 2 * dimensions);
  const score = parameters.matrix('score', [dimensions, 1], glorot(dimensions, heads));

  return (x: Tensor2D, e: Tensor2D): [g: Tensor2D, weights: Tensor2D] =>
    tf.tidy(() => {
      const g = pairUpdate(
        pairs.pattern,
        query.apply(x),
        withHalo(pairs, key.apply(x)),
        terms.apply(e),
      );
      const scores = clamp(tf.matMul(g, tf.mul(byHead, score)), LARGEST_SCORE);
      return [g, edgeSoftmax(pairs.pattern, scores)];
    });
}

/** @param updatesPairs - false where nothing reads the pairs afterwards */
export function gritLayer(
  frame: GritFrame,
  parameters: Parameters,
  options: GritOptions,
  updatesPairs: boolean,
) {
  const { pairs, byPair, logDegrees, repeat, blocks } = frame;
  const { dimensions, heads, dropout, attentionDropout } = options;
  const linear = (name: string, bias: false | 'frozen'): Linear =>
    new Linear(parameters.scope(name), dimensions, dimensions, { bias });

  const attention = gritAttention(frame, parameters, options);
  const [value, output, pairOutput] = [
    linear('value', false),
    linear('output', 'frozen'),
    linear('pairOutput', 'frozen'),
  ];
  const pairValue = parameters.matrix(
    'pairValue',
    [dimensions, dimensions / heads],
    glorot(dimensions, dimensions / heads),
  );
  const plain = parameters.matrix('plain', [1, dimensions], 1);
  const byDegree = parameters.matrix('byDegree', [1, dimensions], { bound: 0.25 });
  const feedForward = perceptron(
    parameters.scope('feedForward'),
    [dimensions, 2 * dimensions, dimensions],
    { dropout, lastBias: 'frozen' },
  );
  const [first, second, ofPairs] = ['first', 'second', 'pairs'].map((name) =>
    norm('batch', parameters.scope(`norms.${name}`), dimensions),
  );

  return (x: Tensor2D, e: Tensor2D, pass: Pass): [Tensor2D, Tensor2D] => {
    const [g, weights] = attention(x, e);
    const heard = tf.tidy(() => {
      const a =
        attentionDropout > 0 ? pass.dropout(weights, attentionDropout, pairs.arcIds) : weights;
      // W_Ev is linear, so it can follow the sum over pairs.
      const fromPairs = tf.matMul(
        aggregate(byPair, a, g),
        tf.mul(tf.matMul(pairValue, repeat), blocks),
      );
      const o = tf.add(aggregate(pairs.pattern, a, withHalo(pairs, value.apply(x))), fromPairs);
      return tf.mul<Tensor2D>(o, tf.add(tf.mul(logDegrees, byDegree), plain));
    });

    const h = first(tf.add(x, output.apply(pass.dropout(heard, dropout))), pass);
    const nodes = second(tf.add(h, feedForward(h, pass)), pass);
    return [nodes, updatesPairs ? ofPairs(tf.add(e, pairOutput.apply(g)), pass) : tf.clone(e)];
  };
}

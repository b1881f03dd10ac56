/** MaskGT's gate: a learnt choice of the arcs along which attention may flow. */
import { uniform } from '../../graph/random.js';
import { untaped } from '../autograd/tape.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import { straightThrough } from '../operators/activations.js';
import { gatherRows, scatterRows, withHalo } from '../operators/rows.js';
import type { Input } from '../operators/sparse-rows.js';
import { unitRows } from '../operators/unit-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { Linear } from './linear.js';
import { glorot, type Parameters } from './parameters.js';
import type { Pass } from './pass.js';

const TEMPERATURE = 0.67;
/** Added to the logit of a self-loop, which is never closed. */
const FORCED_OPEN = 1e4;
/** A row whose open arcs have less attention than this counts as closed. */
const LEAST_ATTENTION = 1e-12;

/** @returns [arcs, heads] of zeros and ones */
export type ArcMask = (x: Input, pass: Pass) => Tensor2D;

/**
 * S_ij = MLP([g_i, g_j, g_i ∘ g_j]), where g projects the input to `width` and has a fixed
 * length. In training, an arc is
 * open with the chance σ(S), and otherwise where S > 0.
 */
export function arcMask(
  graph: ShardGraph,
  parameters: Parameters,
  [inputs, width, heads]: readonly number[],
): ArcMask {
  const { arcRows, columns, arcs } = graph.pattern;
  const input = new Linear(parameters.scope('input'), inputs, width);
  const [receiver, sender, pair] = ['receiver', 'sender', 'pair'].map(
    (role) => new Linear(parameters.scope(role), width, width, { bias: role === 'receiver' }),
  );
  const output = parameters.matrix('output', [width, heads], glorot(width, heads));
  const bias = parameters.matrix('bias', [1, heads], 0);

  const loops = new Float32Array(arcs).map(
    (_, arc) => FORCED_OPEN * Number(arcRows[arc] === columns[arc]),
  );
  const forced = retain(tf.tensor2d(loops, [arcs, 1]));

  return (x, pass) =>
    tf.tidy(() => {
      const g = tf.mul<Tensor2D>(unitRows(input.apply(x)), Math.sqrt(width));
      const hidden = tf.tidy(() => {
        const reached = withHalo(graph, g);
        const ends = tf.tidy(() =>
          tf.add(
            gatherRows(receiver.apply(g), arcRows),
            gatherRows(sender.apply(reached), columns),
          ),
        );
        const products = tf.mul<Tensor2D>(gatherRows(g, arcRows), gatherRows(reached, columns));
        return tf.relu(tf.add(ends, pair.apply(products)));
      });

      const logits = tf.add<Tensor2D>(tf.add(tf.matMul(hidden, output), bias), forced);
      const key = pass.nextKey();
      return gate(
        key === undefined ? logits : tf.add(logits, logisticNoise(graph.arcIds, heads, key)),
      );
    });
}

/** 1 where the logit is positive, with the gradient of σ(logit / temperature). */
export function gate(logits: Tensor2D): Tensor2D {
  const relaxed = tf.sigmoid(tf.mul<Tensor2D>(logits, 1 / TEMPERATURE));
  return straightThrough(
    relaxed,
    untaped(() => tf.step(logits)),
  );
}

export function logisticNoise(rowIds: Int32Array, width: number, key: number): Tensor2D {
  const values = kernels.allocate(rowIds.length * width);
  for (let row = 0; row < rowIds.length; row++) {
    for (let column = 0; column < width; column++) {
      const draw = uniform(key, rowIds[row], column) + 2 ** -33;
      values[row * width + column] = Math.log(draw / (1 - draw));
    }
  }
  return tf.tensor2d(values, [rowIds.length, width]);
}

/**
 * M_ij a_ij / Σ_t M_it a_it, or zero in a row that is all closed. Multiplying after the softmax,
 * unlike hiding scores from it, leaves a closed gate its gradient.
 */
export function masked(pattern: SparsePattern, weights: Tensor2D, mask?: Tensor2D): Tensor2D {
  if (!mask) return weights;

  return tf.tidy(() => {
    const kept = tf.mul<Tensor2D>(weights, mask);
    const sums = scatterRows(kept, pattern.arcRows, pattern.rows);
    const closed = untaped(() => tf.step(tf.sub(LEAST_ATTENTION, sums)));
    return tf.div(kept, gatherRows(tf.add(sums, closed), pattern.arcRows));
  });
}

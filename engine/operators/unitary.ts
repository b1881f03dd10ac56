/**
 * Unitary maps over the graph and over features. A complex matrix is a real one of twice the
 * width, with the real parts first. Complex values on arcs are a pair of [arcs, 1] tensors.
 */
import { linearMap } from '../autograd/differentiable.js';
import { iterate } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { aggregate } from './edges.js';
import { withHalo } from './rows.js';
import { weightedSum } from './weighted-sum.js';

/** A feature map's generator is scaled down by 2 to this power, for a short series to suffice. */
const SQUARINGS = 5;
const FEATURE_TERMS = 5;

export interface Series {
  readonly time: number;
  /** Of the Taylor series, after the constant. */
  readonly terms: number;
}

/** The skew-Hermitian G = i (A + A†) / 4 + (A − A†) / 4, from A_ij and A_ji on each arc. */
export function generatorOf(
  [real, imaginary]: Tensor2D[],
  [backReal, backImaginary]: Tensor2D[],
): Tensor2D[] {
  return [
    weightedSum<Tensor2D>(1 / 4, tf.sub(real, backReal), -1 / 4, tf.sub(imaginary, backImaginary)),
    weightedSum<Tensor2D>(1 / 4, tf.add(real, backReal), 1 / 4, tf.add(imaginary, backImaginary)),
  ];
}

function timesI(z: Tensor2D): Tensor2D {
  const width = z.shape[1] / 2;
  return tf.concat([tf.neg(tf.slice(z, [0, width])), tf.slice(z, [0, 0], [-1, width])], 1);
}

/** exp(t G) Z for ‖G‖ ≤ 1/2, in as many steps as keep the norm of each step's t G within 1. */
export function evolve(
  graph: ShardGraph,
  [real, imaginary]: readonly Tensor2D[],
  z: Tensor2D,
  { time, terms }: Series,
): Tensor2D {
  const steps = Math.ceil(Math.abs(time) / 2);
  const generate = (x: Tensor2D): Tensor2D =>
    tf.tidy(() => {
      const reached = withHalo(graph, x);
      const turned = tf.tidy(() => timesI(aggregate(graph.pattern, imaginary, reached)));
      return tf.add(aggregate(graph.pattern, real, reached), turned);
    });

  // Horner's rule: Z + t G (Z + t G (Z + ...) / 2).
  return iterate(z, steps, (start) =>
    iterate(start, terms, (sum, done) =>
      weightedSum(1, start, time / steps / (terms - done), generate(sum)),
    ),
  );
}

/** `evolve` for a generator that is not learnt. Its gradient runs time back, and saves nothing. */
export function evolveFixed(
  graph: ShardGraph,
  generator: readonly Tensor2D[],
  z: Tensor2D,
  { time, terms }: Series,
): Tensor2D {
  return linearMap(
    z,
    (x) => evolve(graph, generator, x, { time, terms }),
    (gradient) => evolve(graph, generator, gradient, { time: -time, terms }),
  );
}

/**
 * [2 width, 2 width]: exp(K) for the skew-Hermitian K = (a − aᵀ) + i (b + bᵀ), to multiply Z by.
 */
export function unitaryMatrix(a: Tensor2D, b: Tensor2D): Tensor2D {
  return tf.tidy(() => {
    const upper = tf.concat<Tensor2D>([tf.sub(a, tf.transpose(a)), tf.add(b, tf.transpose(b))], 1);
    const k = tf.mul(tf.concat([upper, timesI(upper)]), 2 ** -SQUARINGS);

    const size = k.shape[0];
    const diagonal = new Float32Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
    const identity = tf.tensor2d(diagonal, [size, size]);
    const root = iterate(identity, FEATURE_TERMS, (sum, done) =>
      weightedSum<Tensor2D>(1, identity, 1 / (FEATURE_TERMS - done), tf.matMul(k, sum)),
    );
    return iterate(root, SQUARINGS, (power) => tf.matMul(power, power));
  });
}

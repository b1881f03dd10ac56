/**
 * The largest eigenpairs of a symmetric operator, by Chebyshev-filtered subspace iteration (Zhou
 * and Saad 2007).
 *
 * A block finds repeated eigenvalues, which Lanczos misses. The filter is only products with the
 * operator, so workers meet in a few small sums per hundred products, and it is stable in float32.
 */
import { iterate } from '../lifetime.js';
import type { Recurrence } from '../operators/adjacency.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import {
  columnLengths,
  combine,
  innerProducts,
  orthonormalise,
  symmetricEigen,
  uniformBlock,
} from './blocks.js';
import { canonicalVectors, groupEnd } from './canonical-basis.js';

/** A filter may favour one direction this much before float32 loses the others. */
const MOST_GAIN = 1e4;
const MOST_DEGREE = 120;

export interface EigenRequest {
  readonly count: number;
  /** Orthonormal eigenvectors that are already known, and are left out. */
  readonly known?: Tensor2D;
  /** The largest ‖A v − λ v‖ to accept. */
  readonly tolerance: number;
  readonly iterations: number;
  readonly key: number;
  readonly onIteration?: (done: number, residual: number) => void;
}

export interface EigenProblem extends EigenRequest {
  readonly operator: Recurrence;
  /** Bounds on the whole spectrum. */
  readonly lowest: number;
  readonly highest: number;
}

export interface Eigenpairs {
  readonly values: number[];
  /** [owned rows, count], orthonormal over all workers. */
  readonly vectors: Tensor2D;
  readonly residual: number;
  readonly converged: boolean;
}

interface RitzPairs {
  readonly values: number[];
  readonly residuals: number[];
  readonly vectors: Tensor2D;
}

/**
 * Spare columns set the gap on which convergence depends. Whole cache lines of them cost no more.
 */
export function blockWidth(count: number): number {
  const least = Math.max(1.5 * count, count + 6);
  return least <= 8 ? 8 : Math.ceil(least / 16) * 16;
}

export function largestEigenpairs(graph: ShardGraph, problem: EigenProblem): Eigenpairs {
  const { count, tolerance, key } = problem;

  const width = Math.min(blockWidth(count), graph.nodes - (problem.known?.shape[1] ?? 0));
  let pairs = ritzPairs(graph, problem, () => uniformBlock(graph.globalIds, width, key));

  // An eigenvalue that is repeated past `count` must be found whole for its basis to be fixed.
  const end = (): number => groupEnd(pairs.values, count - 1, tolerance);
  const worst = (): number => Math.max(...pairs.residuals.slice(0, end()));

  for (let done = 1; done <= problem.iterations && worst() > tolerance; done++) {
    const previous = pairs;
    const excess = worst() / tolerance;
    pairs = ritzPairs(graph, problem, () => filter(problem, previous, excess));
    previous.vectors.dispose();
    problem.onIteration?.(done, worst());
  }

  const vectors = canonicalVectors(graph, pairs, problem);
  pairs.vectors.dispose();

  const residual = worst();
  return {
    values: pairs.values.slice(0, count),
    vectors,
    residual,
    converged: residual <= tolerance,
  };
}

/** The best approximate eigenpairs within the span of a block. */
function ritzPairs(
  { cluster }: ShardGraph,
  { operator, known }: EigenProblem,
  makeBlock: () => Tensor2D,
): RitzPairs {
  const deflate = (x: Tensor2D): Tensor2D =>
    known ? tf.sub(x, combine(known, innerProducts(cluster, known, x))) : x;

  return tf.tidy(() => {
    const basis = iterate(makeBlock(), 2, (x) => orthonormalise(cluster, deflate(x)));
    const image = operator.apply(basis);
    const small = symmetricEigen(innerProducts(cluster, basis, image));

    const vectors = combine(basis, small.vectors);
    const errors = tf.sub<Tensor2D>(combine(image, small.vectors), tf.mul(vectors, small.values));
    return { values: small.values, residuals: columnLengths(cluster, errors), vectors };
  });
}

/**
 * Applies a polynomial that stays within ±1 below the block's eigenvalues and soars above.
 *
 * @param excess - the factor by which the residual must still fall
 */
function filter(problem: EigenProblem, pairs: RitzPairs, excess: number): Tensor2D {
  const { operator, lowest, highest, count } = problem;

  // The cut keeps clear of the wanted values even when one repeated value fills the block.
  const span = highest - lowest;
  const clearance = span / MOST_DEGREE ** 2;
  const lastWanted = pairs.values[count - 1];
  const edge = Math.min(pairs.values[pairs.values.length - 1], lastWanted - clearance);
  const cut = Math.max(edge, lowest + span / 100);

  const centre = (cut + lowest) / 2;
  const radius = (cut - lowest) / 2;
  const degreeFor = (gain: number, value: number): number =>
    Math.acosh(gain) / Math.acosh(Math.max(1, (value - centre) / radius));
  const safe = Math.floor(degreeFor(MOST_GAIN, highest));
  const enough = Math.ceil(degreeFor(2 * excess, lastWanted));
  const degree = Math.max(1, Math.min(MOST_DEGREE, safe, enough));

  const first = operator.step([1 / radius, -centre / radius, 0], pairs.vectors, pairs.vectors);
  const [, filtered] = iterate([pairs.vectors, first], degree - 1, ([before, x]) => [
    x,
    operator.step([2 / radius, (-2 * centre) / radius, -1], x, before),
  ]);
  return filtered;
}

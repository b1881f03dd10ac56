/**
 * The smallest eigenpairs of D − A, by LOBPCG (Knyazev 2001) with D as the preconditioner.
 *
 * A polynomial filter needs about √(largest degree) times as many products here as on a normalised
 * Laplacian; dividing residuals by the degrees removes that factor. The search basis is kept
 * orthonormal (Hetmaniuk and Lehoucq 2006), without which float32 breaks down.
 */
import type { Collectives } from '../collectives.js';
import type { Operator } from '../operators/adjacency.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import {
  columnLengths,
  combine,
  innerProducts,
  type Small,
  symmetricEigen,
  uniformBlock,
} from './blocks.js';
import { canonicalVectors, groupEnd } from './canonical-basis.js';
import type { Eigenpairs, EigenRequest } from './eigenpairs.js';
import { orthonormalColumns, product, transpose, whitening } from './small.js';

/** A direction whose squared length falls to this share of what it was is rounding. */
const NEGLIGIBLE = 1e-6;

export interface DiagonalProblem extends EigenRequest {
  /** A, symmetric, such that D − A is positive semidefinite. */
  readonly adjacency: Operator;
  /** [owned rows]: D. */
  readonly diagonal: Float32Array;
}

/** An orthonormal basis: the Ritz vectors, and the directions in which they last moved. */
interface Search {
  readonly basis: Tensor2D;
  /** Basisᵀ (D − A) Basis */
  readonly projected: Small;
}

export function smallestEigenpairs(graph: ShardGraph, problem: DiagonalProblem): Eigenpairs {
  const { cluster } = graph;
  const { count, tolerance, known } = problem;
  const room = graph.nodes - (known?.shape[1] ?? 0);
  const width = Math.min(Math.ceil((count + 4) / 4) * 4, room);

  const diagonal = tf.tensor2d(problem.diagonal, [graph.rows, 1]);
  const multiply = (x: Tensor2D): Tensor2D =>
    tf.tidy(() => tf.sub(tf.mul(x, diagonal), problem.adjacency.apply(x)));
  const improve = (search: Search | undefined, block: Tensor2D): Search | undefined => {
    const taken = [known, search?.basis].filter((each) => each !== undefined);
    const fresh = newDirections(cluster, block, taken);
    return fresh && rayleighRitz(cluster, search, fresh, multiply(fresh), width);
  };

  let search = scoped(() =>
    improve(undefined, uniformBlock(graph.globalIds, width, problem.key)),
  ) as Search;
  const ritzValues = (): number[] => search.projected.slice(0, width).map((row, i) => row[i]);
  const ritzVectors = (): Tensor2D => tf.slice(search.basis, [0, 0], [-1, ritzValues().length]);

  let residual = 0;
  for (let done = 0; ; done++) {
    const next = scoped(() => {
      const [x, values] = [ritzVectors(), ritzValues()];
      const errors = tf.sub<Tensor2D>(multiply(x), tf.mul(x, values));
      const wanted = groupEnd(values, count - 1, tolerance);
      residual = Math.max(...columnLengths(cluster, errors).slice(0, wanted));
      if (done > 0) problem.onIteration?.(done, residual);
      if (residual <= tolerance || done === problem.iterations) return undefined;

      // The shift keeps nodes of little or no degree from swamping the rest.
      const shift = Math.max(values[values.length - 1], tolerance);
      return improve(search, tf.div(errors, tf.maximum(diagonal, shift)));
    });
    if (!next) break;

    search.basis.dispose();
    search = next;
  }

  const values = ritzValues();
  const vectors = tf.tidy(() =>
    canonicalVectors(graph, { values, vectors: ritzVectors() }, problem),
  );
  tf.dispose([search.basis, diagonal]);
  return { values: values.slice(0, count), vectors, residual, converged: residual <= tolerance };
}

/** Frees every tensor that a step makes but its basis. */
function scoped(step: () => Search | undefined): Search | undefined {
  let search: Search | undefined;
  tf.tidy(() => {
    search = step();
    return search?.basis;
  });
  return search;
}

/** An orthonormal basis of what a block adds to the orthonormal blocks `taken`, if anything. */
function newDirections(
  cluster: Collectives,
  block: Tensor2D,
  taken: readonly Tensor2D[],
): Tensor2D | undefined {
  let x = block;
  for (let pass = 0; pass < 3; pass++) {
    const removed = new Array<number>(x.shape[1]).fill(0);
    for (const basis of taken) {
      const overlaps = innerProducts(cluster, basis, x);
      for (const row of overlaps) for (const j of row.keys()) removed[j] += row[j] ** 2;
      x = tf.tidy(() => tf.sub<Tensor2D>(x, combine(basis, overlaps)));
    }

    const gram = innerProducts(cluster, x, x);
    const lengths = gram.map((row, j) => Math.sqrt(row[j] + removed[j]) || 1);
    const { coefficients, least } = whitening(gram, lengths, NEGLIGIBLE);
    if (coefficients[0].length === 0) return undefined;

    x = combine(x, coefficients);
    // Rounding is magnified by 1 / least, so a well-conditioned block needs no second pass.
    if (least > 0.02) break;
  }
  return x;
}

/** The best `width` vectors in the span of the search and of fresh directions, and their moves. */
function rayleighRitz(
  cluster: Collectives,
  search: Search | undefined,
  fresh: Tensor2D,
  image: Tensor2D,
  width: number,
): Search {
  const old = search?.projected ?? [];
  const space = search ? tf.concat([search.basis, fresh], 1) : fresh;
  const border = innerProducts(cluster, space, image);
  const projected = border.map((row, i) => [
    ...(old[i] ?? old.map((_, j) => border[j][i - old.length])),
    ...row,
  ]);

  const eigen = symmetricEigen(projected);
  const values = eigen.values.toReversed();
  const vectors = eigen.vectors.map((row) => row.toReversed());

  // The moves span what the old Ritz vectors add to the new, here in terms of the other vectors.
  const others = values.slice(width);
  const former = transpose(vectors.slice(0, width).map((row) => row.slice(width)));
  const moves = others.length > 0 ? orthonormalColumns(former) : [];

  const extra = moves[0]?.length ?? 0;
  const kept = values.slice(0, width);
  const rotation = values.map((_, i) =>
    i < width
      ? [...kept.map((_, j) => Number(i === j)), ...new Array<number>(extra).fill(0)]
      : [...kept.map(() => 0), ...moves[i - width]],
  );
  const scaled = rotation.map((row, i) => row.map((entry) => entry * values[i]));
  return {
    basis: combine(space, product(vectors, rotation)),
    projected: product(transpose(rotation), scaled),
  };
}

import { linearMap } from '../autograd/differentiable.js';
import { untaped } from '../autograd/tape.js';
import type { HaloType } from '../halo.js';
import { kernels } from '../kernels.js';
import { constant, isConstant, onHost, retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { weightedSum } from './weighted-sum.js';

/** A fixed, differentiable linear map on [owned rows, width] matrices, across all workers. */
export interface Operator {
  apply(x: Tensor2D): Tensor2D;
}

/** An operator that polynomials are made of. */
export interface Recurrence extends Operator {
  /** p A x + q x + r before, in one pass over the rows where the device can. */
  step(
    weights: readonly [p: number, q: number, r: number],
    x: Tensor2D,
    before: Tensor2D,
  ): Tensor2D;
}

export const NORMALISATIONS = ['symmetric', 'receiver', 'sender', 'none'] as const;

/**
 * - `symmetric`: D^-1/2 A D^-1/2, with D the weight that each node gathers
 * - `receiver`: D^-1 A, the mean over neighbours
 * - `sender`: A D^-1, with D the weight that each node sends, as a random walk moves mass
 * - `none`: A
 *
 * The inverse of a zero degree is zero.
 */
export type Normalisation = (typeof NORMALISATIONS)[number];

export function adjacency(
  graph: ShardGraph,
  normalisation: Normalisation,
  haloType?: HaloType,
): Operator {
  const { receivers, senders } = scales(graph, normalisation);
  const values = retain(scaledWeights(graph, receivers, senders));
  const multiply = product(graph, values, haloType);

  if (!graph.symmetric) return operator(multiply, transposedProduct(graph, values));
  if (receivers === senders) return operator(multiply, multiply);

  // The transpose of a symmetric graph's operator only swaps the two scales.
  let transposed: Multiply | undefined;
  return operator(multiply, (x) => {
    transposed ??= product(graph, retain(scaledWeights(graph, senders, receivers)), haloType);
    return transposed(x);
  });
}

/** The operator with the given value, [arcs, 1], on each arc. */
export function weightedAdjacency(graph: ShardGraph, values: Tensor2D): Operator {
  const kept = retain(tf.clone(values));
  return operator(product(graph, kept), transposedProduct(graph, kept));
}

/**
 * diag(receivers) A diag(senders), with no gradient, for searches that make one after another.
 * Unlike the others it does not last until the job ends: its scope frees it.
 */
export function transientAdjacency(graph: ShardGraph, { receivers, senders }: Scales): Recurrence {
  const values = scaledWeights(graph, receivers, senders);
  const apply = product(graph, values);
  return {
    apply,
    step([p, q, r], x, before) {
      const { fused } = kernels;
      if (fused)
        return fused.mixedProduct([p, q, r], before, graph.pattern, values, x, haloOf(graph, x));
      return tf.tidy(() => weightedSum(1, weightedSum(p, apply(x), q, x), r, before));
    },
  };
}

/** [owned rows]: the summed weight of the arcs that gather from each node. */
export function sentDegrees(graph: ShardGraph): Float32Array {
  if (graph.symmetric) return graph.degrees();

  const { columns, columnCount } = graph.pattern;
  const sums = new Float64Array(columnCount);
  for (let arc = 0; arc < columns.length; arc++) sums[columns[arc]] += graph.weights?.[arc] ?? 1;

  return onHost(() => {
    const partial = tf.tensor2d(new Float32Array(sums), [columnCount, 1]);
    return kernels.download(graph.halo.fold(partial));
  });
}

type Multiply = (x: Tensor2D) => Tensor2D;

function operator(multiply: Multiply, multiplyTransposed: Multiply): Operator {
  const products = new WeakMap<object, Tensor2D>();

  return {
    apply(x) {
      if (!isConstant(x)) return linearMap(x, multiply, multiplyTransposed);

      const known = products.get(x.dataId) ?? constant(untaped(() => multiply(x)));
      products.set(x.dataId, known);
      return tf.clone(known);
    },
  };
}

function product(graph: ShardGraph, values: Tensor2D, type?: HaloType): Multiply {
  return (x) => kernels.sparseProduct(graph.pattern, values, x, haloOf(graph, x, type));
}

function haloOf({ halo }: ShardGraph, x: Tensor2D, type?: HaloType) {
  return halo.exists ? halo.startExchange(x, type) : undefined;
}

function transposedProduct({ pattern, halo }: ShardGraph, values: Tensor2D): Multiply {
  let reordered: Tensor2D | undefined;
  return (x) => {
    reordered ??= retain(kernels.gatherRows(values, pattern.transposed.arcOrder));
    return halo.fold(kernels.sparseProduct(pattern.transposed.pattern, reordered, x));
  };
}

/** Factors for each owned row as a receiver and as a sender; absent means 1. */
interface Scales {
  readonly receivers?: Float32Array;
  readonly senders?: Float32Array;
}

function scales(graph: ShardGraph, normalisation: Normalisation): Scales {
  switch (normalisation) {
    case 'symmetric': {
      const both = invert(graph.degrees(), Math.sqrt);
      return { receivers: both, senders: both };
    }
    case 'receiver':
      return { receivers: invert(graph.degrees()) };
    case 'sender':
      return { senders: invert(sentDegrees(graph)) };
    case 'none':
      return {};
  }
}

function invert(degrees: Float32Array, of = (degree: number) => degree): Float32Array {
  const inverses = new Float32Array(degrees.length);
  for (let row = 0; row < degrees.length; row++) {
    if (degrees[row] > 0) inverses[row] = 1 / of(degrees[row]);
  }
  return inverses;
}

function scaledWeights(
  graph: ShardGraph,
  receivers: Float32Array | undefined,
  senders: Float32Array | undefined,
): Tensor2D {
  const { rows, offsets, columns, arcs } = graph.pattern;
  const { weights } = graph;
  const sources = senders && graph.halo.extendValues(senders);

  if (receivers && sources && !weights) {
    const column = (scale: Float32Array) => tf.tensor2d(scale, [scale.length, 1]);
    const product = () => kernels.edgeDot(graph.pattern, column(receivers), column(sources), 1);
    return retain(tf.tidy(product));
  }

  const values = kernels.allocate(arcs);
  for (let row = 0; row < rows; row++) {
    const scale = receivers ? receivers[row] : 1;
    for (let arc = offsets[row], end = offsets[row + 1]; arc < end; arc++) {
      values[arc] = scale * (sources ? sources[columns[arc]] : 1) * (weights ? weights[arc] : 1);
    }
  }
  return tf.tensor2d(values, [arcs, 1]);
}

import type { Tensor, Tensor2D, Tensor3D } from './tensorflow.js';

/** Where a sparse matrix has entries, in compressed rows. It never changes once made. */
export interface Pattern {
  readonly rows: number;
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
}

/** The edges of a rooted forest on the rows of a matrix, each named by its child. */
export interface TreeEdges {
  /** The rows that have a parent, in breadth-first order. */
  readonly order: Int32Array;
  /** [rows]; negative for a root. */
  readonly parents: Int32Array;
  /** [rows] */
  readonly weights: Float32Array;
  /** [rows]: how many times each edge applies the transform; once if absent. */
  readonly powers?: Int32Array;
}

/**
 * The edge of child v carries weights[v] · masks[v] ∘ (leaky(source + offsets[v]) · T^powers[v]),
 * where the source is the finished row of the child (`upward`) or of the parent.
 */
export interface TreeScan {
  readonly upward: boolean;
  /** T, T², T⁴, ...: [levels, width, width], or [levels, 1, width] for diagonals. */
  readonly transforms: Tensor3D;
  readonly offsets?: Tensor2D;
  /** Of `leaky` below zero. At 1, the default, the scan is linear. */
  readonly slope?: number;
  readonly masks?: Tensor2D;
}

/**
 * What the engine needs from a device beyond TensorFlow.js's own operations. Kernels are local to
 * one worker and are not differentiable: `engine/operators` adds both.
 *
 * Patterns and index arrays live on the host and never change, so a device may cache its copy by
 * their identity. Any dimension may be zero, except a width.
 */
export interface Kernels {
  /** Host memory, with undefined contents, that a tensor can adopt with no copy where possible. */
  allocate(length: number): Float32Array;

  /** Gives back memory that the device keeps for reuse, if it keeps any. */
  trim?(): void;

  /** A tensor's values, which stay valid after it is disposed. */
  download(x: Tensor): Float32Array;

  /** Writes rows `indices` of x to host memory. */
  downloadRows(x: Tensor2D, indices: Int32Array, into: Float32Array): void;

  /**
   * out[i, head h] = Σ over arcs i→j of values[arc, h] · x[j, head h]
   *
   * @param values - [arcs, heads]; the heads split the width of x evenly
   * @param halo - waits for the rows that follow those of x. It must be called exactly once, and
   *   as late as possible.
   */
  sparseProduct(
    pattern: Pattern,
    values: Tensor2D,
    x: Tensor2D,
    halo?: () => Float32Array,
  ): Tensor2D;

  /** out[i] = x[indices[i]] */
  gatherRows(x: Tensor2D, indices: Int32Array): Tensor2D;

  /** A copy of `base`, or that many rows of zeros, with x[i] added to row indices[i]. */
  addRowsAt(x: Tensor2D, indices: Int32Array, base: Tensor2D | number): Tensor2D;

  /** Zeroes x[i, j] where `uniform(key, rowIds[i], j)` < rate, and scales the rest to match. */
  dropout(x: Tensor2D, rowIds: Int32Array, key: number, rate: number): Tensor2D;

  /** Where `uniform(key, rowIds[i], j)` < density, +1 if that draw is odd and else −1; or 0. */
  randomSigns(rowIds: Int32Array, width: number, key: number, density: number): Tensor2D;

  /** [arcs, heads]: out[i→j, h] = a[i, head h] · b[j, head h] */
  edgeDot(pattern: Pattern, a: Tensor2D, b: Tensor2D, heads: number): Tensor2D;

  /** [arcs, heads]: the softmax over each row's arcs. */
  edgeSoftmax(pattern: Pattern, scores: Tensor2D): Tensor2D;

  /** The gradient of the scores, from the softmax's output and that output's gradient. */
  edgeSoftmaxGradient(pattern: Pattern, weights: Tensor2D, gradient: Tensor2D): Tensor2D;

  /** x with every message of the scan added where it arrives. */
  treeScan(edges: TreeEdges, x: Tensor2D, scan: TreeScan): Tensor2D;

  /** Frees what the device has cached for a job. */
  endJob?(): void;

  /** Absent on a device that is content with the engine's compositions of plain operations. */
  readonly fused?: FusedKernels;
}

/** Single-pass forms of operators that the engine can also compose from plain operations. */
export interface FusedKernels {
  /** p a + q b, for tensors of one shape. */
  weightedSum<T extends Tensor>(p: number, a: T, q: number, b: T): T;
  /** p A x + q x + r addend, for a square A. */
  mixedProduct(
    weights: readonly [p: number, q: number, r: number],
    addend: Tensor2D,
    ...product: Parameters<Kernels['sparseProduct']>
  ): Tensor2D;
  /** The gradient through a (leaky) ReLU, from its output. */
  reluGradient(gradient: Tensor, output: Tensor, slope: number): Tensor;
  eluGradient(gradient: Tensor, output: Tensor): Tensor;
  /** [arcs, heads]: out[i→j] = LeakyReLU(a[i] + b[j]) */
  edgeSum(pattern: Pattern, a: Tensor2D, b: Tensor2D, slope: number): Tensor2D;
  layerNorm(x: Tensor2D, scale: Tensor, shift: Tensor, epsilon: number): Tensor2D;
  /** The gradients of x, and of the scale and shift as two rows. */
  layerNormGradient(x: Tensor, scale: Tensor, epsilon: number, gradient: Tensor): Tensor[];
  /** With u = x − centres[0] and v = y − centres[1], each column's Σ v, and then its Σ u v. */
  columnMoments(xy: readonly Tensor[], centres: readonly Float32Array[]): Float32Array;
  /** (x − centre) p + y q + r, from those four values for each column. */
  columnMix(xy: readonly Tensor[], coefficients: readonly Float32Array[]): Tensor2D;
  /**
   * ReLU(sign(t) √|t| + bias), where t = (a[i] + b[j]) scale on each arc i→j, from [scale, bias].
   */
  pairUpdate(pattern: Pattern, a: Tensor, b: Tensor, terms: Tensor): Tensor2D;
  /** The gradients of a[i] + b[j] on each arc, and of the terms. */
  pairUpdateGradient(pattern: Pattern, inputs: readonly Tensor[], gradient: Tensor): Tensor[];
  /** out[i] = Σ over arcs i→j of ReLU(x[j] + edges[arc]) */
  sumWithEdges(pattern: Pattern, x: Tensor2D, edges: Tensor2D): Tensor2D;
  /** The gradient of x[j] + edges[arc] on each arc. */
  sumWithEdgesGradient(pattern: Pattern, inputs: readonly Tensor[], gradient: Tensor): Tensor2D;
  /** gates · a + (1 − gates) · b, each gate covering as many adjacent columns as it must. */
  gatedMix(gates: Tensor2D, a: Tensor2D, b: Tensor2D): Tensor2D;
  gatedMixGradient(gates: Tensor, a: Tensor, b: Tensor, gradient: Tensor): Tensor[];
  /** `addRowsAt` in the memory of `base`, which no other tensor may share or read again. */
  addRowsInPlace(x: Tensor2D, indices: Int32Array, base: Tensor2D): Tensor2D;
  /** From the weights, gradient and two moments, the new weights and moments. */
  adamStep(state: readonly Tensor[], step: AdamStep): Tensor[];
}

/** w ← shrink · w − stepSize · m / (√v + epsilon), with m and v moments of g + penalty · w. */
export interface AdamStep {
  readonly beta1: number;
  readonly beta2: number;
  readonly stepSize: number;
  readonly epsilon: number;
  readonly penalty: number;
  readonly shrink: number;
}

/** The kernels of this thread's device. */
export let kernels: Kernels;

export function useKernels(chosen: Kernels): void {
  kernels = chosen;
}

type Floats = Float32Array;
type Ints = Int32Array;

/**
 * The inner loops behind the engine's `Kernels`, on flat row-major arrays. The addon and
 * `portable-routines.ts` both implement them. `out` is overwritten unless said otherwise.
 */
export interface Routines {
  sparseProduct(
    offsets: Ints,
    columns: Ints,
    values: Floats,
    heads: number,
    x: Floats,
    halo: Floats,
    width: number,
    rows: 'all' | 'interior' | 'boundary',
    out: Floats,
  ): void;
  gatherRows(x: Floats, indices: Ints, width: number, out: Floats): void;
  /** Adds to `out`. */
  addRowsAt(x: Floats, indices: Ints, width: number, out: Floats): void;
  dropout(x: Floats, rowIds: Ints, width: number, key: number, rate: number, out: Floats): void;
  randomSigns(rowIds: Ints, width: number, key: number, density: number, out: Floats): void;
  edgeDot(
    offsets: Ints,
    columns: Ints,
    a: Floats,
    b: Floats,
    width: number,
    heads: number,
    out: Floats,
  ): void;
  edgeSoftmax(offsets: Ints, scores: Floats, heads: number, out: Floats): void;
  edgeSoftmaxGradient(
    offsets: Ints,
    weights: Floats,
    gradient: Floats,
    heads: number,
    out: Floats,
  ): void;
  /** An empty array stands for an absent one. `depth` is the rows of one transform. */
  treeScan(
    order: Ints,
    parents: Ints,
    weights: Floats,
    powers: Ints,
    upward: boolean,
    transforms: Floats,
    depth: number,
    offsets: Floats,
    slope: number,
    masks: Floats,
    x: Floats,
    width: number,
    out: Floats,
  ): void;
}

/** Row-major values, one row per node. */
export interface DenseMatrix {
  readonly kind: 'dense';
  readonly rows: number;
  readonly width: number;
  readonly values: Float32Array;
}

/** Compressed sparse rows, one row per node; columns ascend within a row and do not repeat. */
export interface SparseMatrix {
  readonly kind: 'sparse';
  readonly rows: number;
  readonly width: number;
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float32Array;
}

export type FeatureMatrix = DenseMatrix | SparseMatrix;

/**
 * Row-major little-endian float32 rows that lie in a file in node order. They have not been read:
 * whoever does so must check that they are finite.
 */
export interface FeatureFile {
  readonly kind: 'file';
  /** Absolute. */
  readonly path: string;
  readonly byteOffset: number;
  readonly rows: number;
  readonly width: number;
}

/** What one column of features stands for, so that a saved model can find it in other data. */
export interface FeatureColumn {
  readonly name: string;
  /** Present where the column is 1 for this category and 0 for the others. */
  readonly category?: string;
}

/** Edges as they were listed, each with a row of `values`. */
export interface EdgeFeatures {
  readonly columns: readonly FeatureColumn[];
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly values: Float32Array;
}

export const UNLABELLED = -1;

export type Labels =
  /** `values` index `names`, or are `UNLABELLED`. */
  | { readonly kind: 'classes'; readonly names: readonly string[]; readonly values: Int32Array }
  /** Regression targets; NaN marks a node without one. */
  | { readonly kind: 'numbers'; readonly values: Float32Array };

/** The values of a split, which is a `Uint8Array` with one entry per node. */
export const Role = { none: 0, train: 1, validation: 2, test: 3 } as const;

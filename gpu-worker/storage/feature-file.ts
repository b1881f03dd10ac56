/** Stored features: dense ones as `.npy`, so that a user's file serves as it is, or sparse. */
import type { FeatureMatrix, SparseMatrix } from '../../graph/node-data.js';
import { npyHeader } from '../../graph/writers/npy.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { withFile, writeAt } from './file-io.js';
import { checkSortedRows } from './graph-file.js';

export const SPARSE_FEATURES = 'sparse-features';

/** Where the values begin in a dense matrix that Halograph wrote. */
export function denseOffset(rows: number, width: number): number {
  return npyHeader([rows, width]).length;
}

export function writeFeatures(path: string, matrix: FeatureMatrix): void {
  if (matrix.kind === 'sparse') {
    const { width, offsets, columns, values } = matrix;
    writeArrayFile(path, SPARSE_FEATURES, { width }, { offsets, columns, values });
    return;
  }

  const header = npyHeader([matrix.rows, matrix.width]);
  withFile(path, 'w', (file) => {
    writeAt(file, header, 0);
    writeAt(file, matrix.values, header.length);
  });
}

export function readSparseFeatures(path: string, rows: number): SparseMatrix {
  const file = new ArrayFile(path, SPARSE_FEATURES);
  const width = file.count('width');
  const offsets = file.read('offsets', 'int32', rows + 1);
  const columns = file.read('columns', 'int32');
  const values = file.read('values', 'float32', columns.length);

  checkSortedRows(file, offsets, columns, width);
  return { kind: 'sparse', rows, width, offsets, columns, values };
}

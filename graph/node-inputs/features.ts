import { badInput } from '../errors.js';
import { allocate, GrowingArray } from '../growing-array.js';
import { counted, type ReadContext, type ReadControl } from '../input/context.js';
import { withInput } from '../input/input.js';
import type { DenseMatrix, FeatureFile, FeatureMatrix, SparseMatrix } from '../node-data.js';
import type { NodeIds } from '../node-ids.js';
import { npyBlocks, readMatrixHeader } from '../numpy/npy-matrix.js';
import { MISSING } from '../tables/node-table.js';
import { checkRowCount, noteAbsent, rowsByNode } from './matching.js';
import type { FeatureSource } from './sources.js';
import { type TableUse, tableFeatures } from './table-features.js';

const FILLED = 'their features count as missing';

/** Finite features in node order. Undefined for a table without a usable column. */
export function toFeatures(
  source: FeatureSource,
  ids: NodeIds,
  context: ReadContext,
  use: TableUse = {},
): FeatureMatrix | FeatureFile | undefined {
  checkRowCount(source, ids);
  let features: FeatureMatrix | undefined;

  if ('columns' in source) {
    const rowOf = rowsByNode(source, ids);
    features = tableFeatures(source, rowOf, use, context);
    if (features) noteAbsent(source, rowOf, ids, FILLED, context.notes);
  } else {
    const { matrix } = source;
    if (!matrix || matrix.kind === 'file') return matrix;
    if (!context.options.fillMissing) checkFinite(source.file, matrix);
    if (!source.keys && !context.options.fillMissing) return matrix;

    const rowOf = rowsByNode(source, ids);
    features = matrix.kind === 'dense' ? gatherDense(matrix, rowOf) : gatherSparse(matrix, rowOf);
    noteAbsent(source, rowOf, ids, FILLED, context.notes);
  }

  if (features) fillMissing(source.file, features, context);
  return features;
}

/** Reads through features that were left in their file, to find what a job would trip on. */
export function checkFeatureFile({ path, width }: FeatureFile, control: ReadControl = {}) {
  return withInput(path, control, async (input) => {
    let seen = 0;
    for await (const block of npyBlocks(input, readMatrixHeader(input))) {
      const at = firstNotFinite(block.numbers());
      if (at >= 0) throw notFinite(path, Math.floor((seen + at) / width), (seen + at) % width);
      seen += block.length;
    }
  });
}

function firstNotFinite(values: ArrayLike<number>): number {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) return i;
  }
  return -1;
}

function notFinite(file: string, row: number, column: number): Error {
  return badInput(
    `${file}, row ${row}, column ${column} (from 0): the feature is NaN, infinite or too large ` +
      'for float32. Fix it, or treat such values as missing with --fill-missing mean.',
  );
}

function checkFinite(file: string, matrix: FeatureMatrix): void {
  const at = firstNotFinite(matrix.values);
  if (at < 0) return;

  if (matrix.kind === 'dense')
    throw notFinite(file, Math.floor(at / matrix.width), at % matrix.width);
  throw notFinite(file, matrix.offsets.findIndex((offset) => offset > at) - 1, matrix.columns[at]);
}

function gatherDense({ width, values: stored }: DenseMatrix, rowOf: Int32Array): DenseMatrix {
  const values = allocate(Float32Array, rowOf.length * width);
  rowOf.forEach((row, node) => {
    if (row === MISSING) values.fill(Number.NaN, node * width, (node + 1) * width);
    else values.set(stored.subarray(row * width, (row + 1) * width), node * width);
  });
  return { kind: 'dense', rows: rowOf.length, width, values };
}

function gatherSparse(matrix: SparseMatrix, rowOf: Int32Array): SparseMatrix {
  const offsets = new Int32Array(rowOf.length + 1);
  const columns = new GrowingArray(Int32Array);
  const values = new GrowingArray(Float32Array);

  rowOf.forEach((row, node) => {
    if (row !== MISSING) {
      columns.append(matrix.columns.subarray(matrix.offsets[row], matrix.offsets[row + 1]));
      values.append(matrix.values.subarray(matrix.offsets[row], matrix.offsets[row + 1]));
    }
    offsets[node + 1] = values.length;
  });
  return { ...matrix, rows: rowOf.length, offsets, columns: columns.view(), values: values.view() };
}

/** In place. A sparse matrix gets zeros, which is what its other absent entries are. */
function fillMissing(file: string, matrix: FeatureMatrix, { options, notes }: ReadContext): void {
  const { values, width } = matrix;
  if (firstNotFinite(values) < 0) return;

  const byMean = matrix.kind === 'dense' && options.fillMissing !== 'zero';
  const means = byMean ? columnMeans(matrix) : undefined;

  let filled = 0;
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    values[i] = means ? means[i % width] : 0;
    filled++;
  }

  const filling = byMean ? "the column's mean" : 'zero';
  notes.push(
    `${file}: ${counted(filled, 'missing value')} became ${filling} (see --fill-missing).`,
  );
}

function columnMeans({ rows, width, values }: FeatureMatrix): Float64Array {
  const sums = new Float64Array(width);
  const counts = new Int32Array(width);

  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < width; column++, at++) {
      if (!Number.isFinite(values[at])) continue;
      sums[column] += values[at];
      counts[column]++;
    }
  }
  return sums.map((sum, column) => sum / Math.max(1, counts[column]));
}

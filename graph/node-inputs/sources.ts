/** Opens a file of features, labels or roles, whatever its format. */
import { badInput } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { type Input, withInput } from '../input/input.js';
import { binaryFormat } from '../input/signatures.js';
import { NpyArray } from '../numpy/npy-array.js';
import {
  asFeatureFile,
  matrixShape,
  readDenseMatrix,
  readMatrixHeader,
  toDenseMatrix,
} from '../numpy/npy-matrix.js';
import { NpzArchive } from '../numpy/npz.js';
import { readSparse, toSparseMatrix } from '../numpy/sparse.js';
import { listed } from '../tables/column-names.js';
import { readDelimitedNodes } from '../tables/delimited-nodes.js';
import type { Purpose } from '../tables/node-columns.js';
import { type MatrixSource, type NodeTable, TextColumn } from '../tables/node-table.js';

export type FeatureSource = MatrixSource | NodeTable;

const FEATURE_MEMBERS = ['attr_matrix', 'node_features', 'node_feat', 'features', 'x'];
export const LABEL_MEMBERS = ['labels', 'node_labels', 'node_label', 'label', 'y'];

/** @param wanted - false reads no more than is needed to know which nodes there are */
export function readFeatureSource(
  path: string,
  wanted: boolean,
  context: ReadContext,
): Promise<FeatureSource> {
  return withInput(path, context, async (input) => {
    const format = binaryFormat(input);
    if (format === 'npy') return npyFeatures(input, wanted, context);
    if (format !== 'npz') return readTable(input, wanted ? 'features' : 'feature ids', context);

    const archive = await NpzArchive.open(input);
    const source = await archiveFeatures(archive, context);
    if (source) return source;
    if (archive.has('data')) return sparseFeatures(archive, '');
    return denseFeatures(await soleArray(archive));
  });
}

export function readNodeTable(path: string, purpose: Purpose, context: ReadContext) {
  return withInput(path, context, async (input): Promise<NodeTable> => {
    const format = binaryFormat(input);
    if (format !== 'npy' && format !== 'npz') return readTable(input, purpose, context);

    let array: NpyArray;
    if (format === 'npy') {
      array = await NpyArray.read(input);
    } else {
      const archive = await NpzArchive.open(input);
      const members = purpose === 'labels' ? LABEL_MEMBERS : [purpose];
      array = (await archive.firstArray(members, context.notes)) ?? (await soleArray(archive));
    }

    if (purpose === 'labels' || purpose === 'split') return arrayTable(array);
    const { rows } = matrixShape(array.place, array);
    const keys = Int32Array.from({ length: rows }, (_, row) =>
      context.ids.codeOf(array.exact(array.indexOf(row, 0))),
    );
    return { file: array.place, rows, keys, names: [], columns: [] };
  });
}

/** The features of an archive that names them, as those of whole datasets do. */
export async function archiveFeatures(archive: NpzArchive, { notes }: ReadContext) {
  const prefix = ['attr_', 'attr_matrix.'].find((start) => archive.has(`${start}data`));
  if (prefix) return sparseFeatures(archive, prefix);

  const array = await archive.firstArray(FEATURE_MEMBERS, notes);
  return array && denseFeatures(array);
}

/** A vector as a column of values; a matrix of zeros and ones as the position of each row's one. */
export function arrayTable(array: NpyArray): NodeTable {
  const { rows, width } = matrixShape(array.place, array);

  const position = (row: number): string => {
    const cells = Array.from({ length: width }, (_, i) => array.numbers()[array.indexOf(row, i)]);
    if (cells.every((cell) => cell === 0)) return '';
    if (cells.filter((cell) => cell !== 0).join() === '1') return String(cells.indexOf(1));
    throw badInput(`${array.place}, row ${row} is not one-hot. Save one value for each node.`);
  };

  const cell = width === 1 ? (row: number) => String(array.exact(row)) : position;
  const columns = [TextColumn.of('value', rows, cell)];
  return { file: array.place, rows, names: ['value'], columns };
}

async function readTable(input: Input, purpose: Purpose, context: ReadContext): Promise<NodeTable> {
  if (binaryFormat(input) !== 'parquet') return readDelimitedNodes(input, purpose, context);

  const { readParquetNodes } = await import('../parquet/nodes.js');
  return readParquetNodes(input, purpose, context);
}

async function npyFeatures(input: Input, wanted: boolean, { options }: ReadContext) {
  const header = readMatrixHeader(input);
  const source = { file: input.name, rows: header.shape[0] };

  // Only the size of a plain file vouches for the header without the values being read.
  if (!wanted && input.plain) return source;

  const asStored = options.rowIds === undefined && options.fillMissing === undefined;
  const inPlace = asStored ? asFeatureFile(input, header) : undefined;
  return { ...source, matrix: inPlace ?? (await readDenseMatrix(input, header)) };
}

async function sparseFeatures(archive: NpzArchive, prefix: string): Promise<MatrixSource> {
  const matrix = toSparseMatrix(archive.file, await readSparse(archive, prefix));
  return { file: archive.file, rows: matrix.rows, matrix };
}

function denseFeatures(array: NpyArray): MatrixSource {
  const matrix = toDenseMatrix(array);
  return { file: array.place, rows: matrix.rows, matrix };
}

function soleArray(archive: NpzArchive): Promise<NpyArray> {
  const { file, names } = archive;
  if (names.length === 1) return archive.array(names[0]);
  throw badInput(
    `${file} holds the arrays ${listed(names)}. Save the one you mean as a .npy file.`,
  );
}

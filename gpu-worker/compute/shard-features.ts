/** Reads one shard's rows of the stored features, into the order in which the shard computes. */
import { badInput, type HalographError } from '../../graph/errors.js';
import type { DenseMatrix, FeatureMatrix, SparseMatrix } from '../../graph/node-data.js';
import type { Features } from '../../proto/generated/v1.js';
import { loadAddon } from '../devices/cpu/addon.js';
import { firstNonFinite } from '../devices/device.js';
import { denseOffset, readSparseFeatures } from '../storage/feature-file.js';
import { BLOCK_BYTES, readAt, withFile } from '../storage/file-io.js';
import type { RowOrder } from '../storage/row-order.js';

export interface FeatureSource extends Features {
  readonly path: string;
  /** Whether the file has been cut down to this shard's rows, or still has every node's. */
  readonly ownRowsOnly: boolean;
}

export function readShardFeatures(
  source: FeatureSource,
  order: RowOrder,
  allocate: (length: number) => Float32Array,
): FeatureMatrix {
  return source.sparse ? readSparse(source, order) : readDense(source, order, allocate);
}

function readDense(
  source: FeatureSource,
  { nodes, rows, graphNodes }: RowOrder,
  allocate: (length: number) => Float32Array,
): DenseMatrix {
  const { width, ownRowsOnly } = source;
  const values = allocate(nodes.length * width);
  const start = ownRowsOnly ? denseOffset(nodes.length, width) : source.byteOffset;
  const fileRows = ownRowsOnly ? nodes.length : graphNodes;
  const blockRows = Math.ceil(BLOCK_BYTES / (4 * width));
  const direct = !rows && fileRows === nodes.length;
  const scratch = new Float32Array(direct ? 0 : blockRows * width);

  // Each block is checked while it is still in the cache.
  const readBlock = (file: number, target: Float32Array, first: number): void => {
    readAt(file, target, start + 4 * first * width);
    const bad = firstNonFinite(target);
    if (bad < 0) return;

    const row = first + Math.floor(bad / width);
    throw notFinite(source, ownRowsOnly ? nodes[row] : row, bad % width, target[bad]);
  };

  withFile(source.path, 'r', (file) => {
    // Where the quick way fails, the loop below finds the cause.
    if (direct && loadAddon()?.addon.readFinite(file, start, values)) return;

    const fileRowOf = (owned: number): number => (ownRowsOnly ? owned : nodes[owned]);
    for (let owned = 0; owned < nodes.length; ) {
      const first = fileRowOf(owned);
      const end = Math.min(first + blockRows, fileRows);
      if (direct) {
        readBlock(file, values.subarray(first * width, end * width), first);
        owned = end;
        continue;
      }

      readBlock(file, scratch.subarray(0, (end - first) * width), first);
      for (; owned < nodes.length && fileRowOf(owned) < end; owned++) {
        const from = (fileRowOf(owned) - first) * width;
        values.set(scratch.subarray(from, from + width), (rows ? rows[owned] : owned) * width);
      }
    }
  });
  return { kind: 'dense', rows: nodes.length, width, values };
}

function readSparse(source: FeatureSource, { nodes, rows, graphNodes }: RowOrder): SparseMatrix {
  const stored = readSparseFeatures(source.path, source.ownRowsOnly ? nodes.length : graphNodes);

  const bad = firstNonFinite(stored.values);
  if (bad >= 0) {
    const row = stored.offsets.findIndex((offset) => offset > bad) - 1;
    const node = source.ownRowsOnly ? nodes[row] : row;
    throw notFinite(source, node, stored.columns[bad], stored.values[bad]);
  }
  if (!rows && stored.rows === nodes.length) return stored;

  const fileRows = new Int32Array(nodes.length);
  for (let owned = 0; owned < nodes.length; owned++) {
    fileRows[rows ? rows[owned] : owned] = source.ownRowsOnly ? owned : nodes[owned];
  }
  return selectRows(stored, fileRows);
}

function selectRows(matrix: SparseMatrix, selected: Int32Array): SparseMatrix {
  const offsets = new Int32Array(selected.length + 1);
  for (let row = 0; row < selected.length; row++) {
    const entries = matrix.offsets[selected[row] + 1] - matrix.offsets[selected[row]];
    offsets[row + 1] = offsets[row] + entries;
  }

  const columns = new Int32Array(offsets[selected.length]);
  const values = new Float32Array(columns.length);
  for (let row = 0; row < selected.length; row++) {
    const shift = matrix.offsets[selected[row]] - offsets[row];
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      columns[entry] = matrix.columns[entry + shift];
      values[entry] = matrix.values[entry + shift];
    }
  }
  return { kind: 'sparse', rows: selected.length, width: matrix.width, offsets, columns, values };
}

function notFinite({ name }: Features, row: number, column: number, value: number): HalographError {
  return badInput(
    `${name || 'The features'}, row ${row}, column ${column} (counting from 0): ${value} is not ` +
      'a finite number. Replace it, with numpy.nan_to_num for example.',
  );
}

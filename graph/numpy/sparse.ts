/** SciPy's sparse matrices, as `save_npz` and the gnn-benchmark datasets store them. */
import { buildGraph } from '../build.js';
import { badInput, quote } from '../errors.js';
import { checkDeclaredNodes, MAX_COLUMNS } from '../input/limits.js';
import type { SparseMatrix } from '../node-data.js';
import type { NpyArray, Numbers } from './npy-array.js';
import type { NpzArchive } from './npz.js';

/** Entries in any order. Those at one position add up. */
export interface SparseEntries {
  readonly height: number;
  readonly width: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float32Array;
}

/** @param prefix - starts the name of each member, such as `adj_` */
export async function readSparse(archive: NpzArchive, prefix = ''): Promise<SparseEntries> {
  const { file } = archive;
  const member = (name: string) => archive.array(prefix + name);
  const format = archive.has(`${prefix}format`) ? String((await member('format')).exact(0)) : 'csr';
  if (!['csr', 'csc', 'coo'].includes(format)) {
    throw badInput(`${file} holds a ${quote(format)} matrix. Convert it with tocsr() and save it.`);
  }

  const shape = Array.from((await member('shape')).numbers());
  const [height, width] = shape;
  if (shape.length !== 2 || !shape.every((size) => Number.isInteger(size) && size > 0)) {
    throw damaged(file, `its shape is (${shape.slice(0, 4).join(', ')})`);
  }

  const values = new Float32Array((await member('data')).numbers());
  checkDeclaredNodes(file, Math.max(height, width), values.length);

  let rows: Int32Array;
  let columns: Int32Array;
  if (format === 'coo') {
    rows = indices(await member('row'), values.length, height);
    columns = indices(await member('col'), values.length, width);
  } else {
    const byRow = format === 'csr';
    const outer = expand(await member('indptr'), values.length, byRow ? height : width);
    const inner = indices(await member('indices'), values.length, byRow ? width : height);
    [rows, columns] = byRow ? [outer, inner] : [inner, outer];
  }
  return { height, width, rows, columns, values };
}

export function toSparseMatrix(place: string, entries: SparseEntries): SparseMatrix {
  const { height, width, rows, columns, values } = entries;
  if (width > MAX_COLUMNS) {
    throw badInput(`${place} has ${width} columns. Reduce them to ${MAX_COLUMNS} or fewer.`);
  }

  // Sorting rows and adding repeats is just what building a weighted graph does.
  const edges = { nodes: Math.max(height, width), sources: rows, targets: columns };
  const weights = values.map((value) => (Math.abs(value) === Infinity ? Number.NaN : value));
  const built = buildGraph({ ...edges, weights }, { directed: true });
  return {
    kind: 'sparse',
    rows: height,
    width,
    offsets: built.offsets.slice(0, height + 1),
    columns: built.targets,
    values: built.weights ?? weights,
  };
}

function damaged(place: string, problem: string): Error {
  return badInput(`${place} is damaged: ${problem}. Save it again with scipy.sparse.save_npz.`);
}

function ofLength(array: NpyArray, length: number): Numbers {
  if (array.length === length) return array.numbers();
  throw damaged(array.place, `it has ${array.length} values in place of ${length}`);
}

function indices(array: NpyArray, length: number, limit: number): Int32Array {
  const numbers = ofLength(array, length);
  for (let i = 0; i < length; i++) {
    if (!(numbers[i] >= 0 && numbers[i] < limit)) {
      throw damaged(array.place, `index ${numbers[i]} is outside 0 to ${limit - 1}`);
    }
  }
  return new Int32Array(numbers);
}

/** The row of each entry, from the offsets of the rows. */
function expand(array: NpyArray, entries: number, count: number): Int32Array {
  const offsets = ofLength(array, count + 1);
  if (offsets[0] !== 0 || offsets[count] !== entries) {
    throw damaged(array.place, `it does not run from 0 to ${entries}`);
  }

  const rows = new Int32Array(entries);
  for (let row = 0; row < count; row++) {
    if (!(offsets[row] <= offsets[row + 1])) throw damaged(array.place, `it falls at row ${row}`);
    rows.fill(row, offsets[row], offsets[row + 1]);
  }
  return rows;
}

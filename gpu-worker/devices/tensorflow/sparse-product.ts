import type { Pattern } from '../../../engine/kernels.js';
import type { Value } from './package.js';
import { joinRows, sliceRows, zeros } from './rows.js';
import type { Runtime } from './runtime.js';

/** The CUDA kernel counts arcs × width in 32 bits. */
const MOST_PRODUCTS = 2 ** 31 - 2;

export interface SparseMatrix {
  readonly pattern: Pattern;
  /** [arcs, 2] */
  readonly coordinates: Value;
  /** [arcs, heads] */
  readonly values: Value;
}

/**
 * `SparseTensorDenseMatMul` on blocks of rows. Heads need no other operation: as [columns × heads,
 * head width], x meets a matrix with arc i→j of head h at (i × heads + h, j × heads + h).
 */
export function sparseProduct(runtime: Runtime, matrix: SparseMatrix, x: Value): Value {
  const { rows, offsets } = matrix.pattern;
  const [columns, width] = x.shape;
  const heads = matrix.values.shape[1];
  if (offsets[rows] === 0) return zeros(runtime, [rows, width]);

  const byHead = runtime.run('Reshape', [x, [columns * heads, width / heads]]);
  const mostArcs = Math.max(
    1,
    Math.floor(Math.min(runtime.chunkValues / heads, MOST_PRODUCTS / width)),
  );

  const blocks: Value[] = [];
  for (let first = 0; first < rows; ) {
    const block = { first, end: endOfBlock(offsets, first, mostArcs) };
    const [start, end] = [offsets[block.first], offsets[block.end]];

    // A row with more arcs than a block may have is a block by itself, summed in parts.
    const parts = Math.max(1, Math.ceil((end - start) / mostArcs));
    const [product] = runtime.iterate([], parts, ([sum], part) => {
      const from = start + part * mostArcs;
      const term = multiply(runtime, matrix, block, [from, Math.min(from + mostArcs, end)], byHead);
      return [sum ? runtime.run('AddV2', [sum, term]) : term];
    });
    blocks.push(product);
    first = block.end;
  }
  return runtime.run('Reshape', [joinRows(runtime, blocks), [rows, width]]);
}

/** The end of the longest run of rows from `first` that has at most so many arcs, or of one row. */
function endOfBlock(offsets: Int32Array, first: number, mostArcs: number): number {
  let [low, high] = [first + 1, offsets.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (offsets[middle] - offsets[first] <= mostArcs) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** [the block's rows × heads, head width]: what a range of the block's arcs adds to it. */
function multiply(
  runtime: Runtime,
  { coordinates, values }: SparseMatrix,
  block: { readonly first: number; readonly end: number },
  [start, end]: readonly number[],
  byHead: Value,
): Value {
  const heads = values.shape[1];
  const integers = (list: number[], shape: number[]): Value =>
    runtime.upload(BigInt64Array.from(list, BigInt), shape);

  let entries = sliceRows(runtime, coordinates, start, end);
  if (block.first > 0) entries = runtime.run('Sub', [entries, integers([block.first, 0], [2])]);
  if (heads > 1) {
    const firsts = runtime.run('Mul', [
      runtime.run('Reshape', [entries, [end - start, 1, 2]]),
      heads,
    ]);
    const all = runtime.run('AddV2', [firsts, integers([...new Array(heads).keys()], [heads, 1])]);
    entries = runtime.run('Reshape', [all, [(end - start) * heads, 2]]);
  }

  const weights = runtime.run('Reshape', [sliceRows(runtime, values, start, end), [-1]]);
  const shape = integers([(block.end - block.first) * heads, byHead.shape[0]], [2]);
  return runtime.run('SparseTensorDenseMatMul', [entries, weights, shape, byHead]);
}

import { deriveKey } from '../graph/random.js';
import type { Pattern } from './kernels.js';

export interface Transposition {
  readonly pattern: SparsePattern;
  /** For each arc of the transpose, its position in the original. */
  readonly arcOrder: Int32Array;
}

/** A pattern with the derived index arrays that gradients need, each built on first use. */
export class SparsePattern implements Pattern {
  readonly rows: number;
  readonly arcs: number;

  private transposition?: Transposition;
  private rowOfArc?: Int32Array;

  constructor(
    readonly offsets: Int32Array,
    readonly columns: Int32Array,
    readonly columnCount: number,
  ) {
    this.rows = offsets.length - 1;
    this.arcs = columns.length;
  }

  /** [arcs]: the row that each arc is in. */
  get arcRows(): Int32Array {
    if (!this.rowOfArc) {
      this.rowOfArc = new Int32Array(this.arcs);
      for (let row = 0; row < this.rows; row++) {
        for (let arc = this.offsets[row]; arc < this.offsets[row + 1]; arc++) {
          this.rowOfArc[arc] = row;
        }
      }
    }
    return this.rowOfArc;
  }

  /**
   * [arcs]: a hash of the ids of each entry's row and column; a column is its own id by default.
   */
  entryIds(rowIds: Int32Array, columnIds?: Int32Array): Int32Array {
    const ids = new Int32Array(this.arcs);
    for (let row = 0; row < this.rows; row++) {
      for (let arc = this.offsets[row]; arc < this.offsets[row + 1]; arc++) {
        const column = this.columns[arc];
        ids[arc] = deriveKey(rowIds[row], columnIds ? columnIds[column] : column);
      }
    }
    return ids;
  }

  get transposed(): Transposition {
    this.transposition ??= transpose(this);
    return this.transposition;
  }
}

function transpose({ rows, arcs, offsets, columns, columnCount }: SparsePattern): Transposition {
  const starts = new Int32Array(columnCount + 1);
  for (let arc = 0; arc < arcs; arc++) starts[columns[arc] + 1]++;
  for (let column = 0; column < columnCount; column++) starts[column + 1] += starts[column];

  const next = starts.slice();
  const sources = new Int32Array(arcs);
  const arcOrder = new Int32Array(arcs);
  for (let row = 0; row < rows; row++) {
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      const position = next[columns[arc]]++;
      sources[position] = row;
      arcOrder[position] = arc;
    }
  }
  return { pattern: new SparsePattern(starts, sources, rows), arcOrder };
}

/** Per-node data as it was read, before its rows are matched to nodes. */
import { GrowingArray } from '../growing-array.js';
import { Dictionary } from '../ids/dictionary.js';
import type { FeatureFile, FeatureMatrix } from '../node-data.js';
import type { DecimalMark } from './numbers.js';

export const MISSING = -1;

export interface NodeRows {
  readonly file: string;
  readonly rows: number;
  /** The id code of each row; its node once nodes are numbered. Absent for rows without ids. */
  keys?: Int32Array;
  /** The line of each row, where the file has lines. */
  readonly lines?: Int32Array;
}

export interface NodeTable extends NodeRows {
  readonly columns: readonly Column[];
  /** All of the file's columns in order, those that were not kept too. */
  readonly names: readonly string[];
  readonly decimal?: DecimalMark;
}

export interface MatrixSource extends NodeRows {
  /** Absent where only the number of rows was wanted. */
  readonly matrix?: FeatureMatrix | FeatureFile;
}

export type Column = TextColumn | NumberColumn;

/** Cells exactly as written. Each distinct text is stored once. */
export class TextColumn {
  readonly kind = 'text';
  readonly texts = new Dictionary();
  /** For each row, an index into `texts` or `MISSING`. */
  readonly cells = new GrowingArray(Int32Array);

  constructor(readonly name: string) {}

  static of(name: string, rows: number, cell: (row: number) => string): TextColumn {
    const column = new TextColumn(name);
    for (let row = 0; row < rows; row++) column.addText(cell(row));
    return column;
  }

  add(bytes: Uint8Array, start: number, end: number): void {
    this.cells.push(start === end ? MISSING : this.texts.add(bytes, start, end));
  }

  addText(text: string): void {
    this.cells.push(text === '' ? MISSING : this.texts.addText(text));
  }

  distinct(): string[] {
    return Array.from({ length: this.texts.count }, (_, index) => this.texts.text(index));
  }

  /** The first row that holds the text of this index. */
  rowOf(index: number): number {
    return this.cells.view().indexOf(index);
  }
}

/** `width` numbers for each row, with NaN for a missing one. */
export class NumberColumn {
  readonly kind = 'numbers';
  readonly cells = new GrowingArray(Float32Array);

  constructor(
    readonly name: string,
    readonly width = 1,
  ) {}
}

export function placeOfRow({ file, lines }: NodeRows, row: number): string {
  return lines ? `${file}, line ${lines[row]}` : `${file}, row ${row}`;
}

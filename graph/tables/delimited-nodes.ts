import { badInput, quote } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { DelimitedFile } from './delimited.js';
import { type Purpose, planColumns } from './node-columns.js';
import { type Column, MISSING, type NodeTable, NumberColumn, TextColumn } from './node-table.js';
import { isMissing, isNotFinite, parseNumberAt, whyNotNumber } from './numbers.js';
import { SPACE } from './row-scanner.js';

export async function readDelimitedNodes(
  input: Input,
  purpose: Purpose,
  context: ReadContext,
): Promise<NodeTable> {
  // A first row of words is a header unless one of them is a node.
  const isHeader = (cells: readonly string[]) => !cells.some((cell) => context.ids.hasText(cell));
  const table = await DelimitedFile.open(input, context, {
    settleDoubt: isHeader,
    mayBeList: purpose === 'ids',
  });
  return readNodeRows(table, purpose, context);
}

export async function readNodeRows(
  table: DelimitedFile,
  purpose: Purpose,
  context: ReadContext,
): Promise<NodeTable> {
  const rows = new NodeRowReader(table, purpose, context);

  await table.read(() => {
    while (table.nextRow()) rows.add();
  });

  const result = rows.finish();
  if (result.rows === 0) throw badInput(`${table.file} has no rows. Give it one for each node.`);
  return result;
}

/** Gathers the rows of a delimited file into columns. */
class NodeRowReader {
  private readonly key: number;
  private readonly positions: number[];
  private readonly columns: Column[];
  private readonly keys = new GrowingArray(Int32Array);
  private readonly lines = new GrowingArray(Int32Array);
  /** A shorter row has lost cells. Where spaces divide cells, an empty last one leaves no trace. */
  private readonly fewestCells: number;

  constructor(
    private readonly table: DelimitedFile,
    purpose: Purpose,
    private readonly context: ReadContext,
    { key, kept } = planColumns(table, purpose, context),
  ) {
    this.key = key;
    this.positions = kept.map(({ position }) => position);
    this.columns = kept.map(({ position, asText }) =>
      asText ? new TextColumn(table.names[position]) : new NumberColumn(table.names[position]),
    );

    const mayEndEarly =
      purpose !== 'features' && purpose !== 'points' && table.scanner.delimiter === SPACE;
    this.fewestCells = mayEndEarly ? 0 : 1 + Math.max(-1, this.positions.at(-1) ?? -1);
  }

  /** Adds the row that the scanner is on. */
  add(): void {
    const { scanner } = this.table;
    const { bytes, starts, ends } = scanner;
    const { key, columns, positions } = this;

    if (scanner.count < this.fewestCells || (key >= 0 && scanner.isEmpty(key))) {
      const lack = scanner.count < this.fewestCells ? `${this.fewestCells} cells` : 'a node id';
      throw badInput(`${scanner.place}: the row is cut short or lacks ${lack}. Fix or remove it.`);
    }
    if (key >= 0) this.keys.push(this.context.ids.code(bytes, starts[key], ends[key]));
    this.lines.push(scanner.line);

    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      const cell = positions[i];

      if (scanner.isEmpty(cell)) column.cells.push(column.kind === 'text' ? MISSING : Number.NaN);
      else if (column.kind === 'text') column.add(bytes, starts[cell], ends[cell]);
      else column.cells.push(this.number(cell));
    }
  }

  finish(): NodeTable {
    const { file, names, decimal } = this.table;
    const keys = this.key >= 0 ? this.keys.view() : undefined;
    const lines = this.lines.view();
    return { file, names, decimal, rows: lines.length, keys, lines, columns: this.columns };
  }

  private number(cell: number): number {
    const { scanner, decimal, names } = this.table;
    const value = parseNumberAt(scanner.bytes, scanner.starts[cell], scanner.ends[cell], decimal);
    if (Number.isFinite(Math.fround(value))) return value;

    const text = scanner.text(cell);
    if (isMissing(text) || (isNotFinite(text) && this.context.options.fillMissing)) {
      return Number.NaN;
    }
    throw badFeature(scanner.place, names[cell], text);
  }
}

export function badFeature(place: string, column: string, text: string): Error {
  const problem = isNotFinite(text)
    ? 'is not a finite number. Fix it, or treat such values as missing with --fill-missing mean'
    : `${whyNotNumber(text)}. Fix it, or one-hot encode the column with --category-columns`;
  return badInput(`${place}: ${quote(text)} in column ${quote(column)} ${problem}.`);
}

import { badInput, quote } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { badFeature } from '../tables/delimited-nodes.js';
import { type Purpose, planColumns } from '../tables/node-columns.js';
import { type Column, type NodeTable, NumberColumn, TextColumn } from '../tables/node-table.js';
import { codeOfCell } from './ids.js';
import { ParquetFile, textOf } from './parquet-file.js';

export async function readParquetNodes(
  input: Input,
  purpose: Purpose,
  context: ReadContext,
): Promise<NodeTable> {
  const table = await ParquetFile.open(input, context);
  const { file, names } = table;
  const { key, kept } = planColumns(table, purpose, context);

  const keys = new GrowingArray(Int32Array);
  const columns: Column[] = [];
  let rows = 0;

  const positions = [Math.max(0, key), ...kept.map(({ position }) => position)];
  await table.groups(positions, ([keyCells, ...cells], firstRow) => {
    rows += keyCells.length;
    if (key >= 0) {
      keys.append(keyCells.map((cell, row) => codeOfCell(context.ids, cell, file, firstRow + row)));
    }

    kept.forEach(({ position, asText }, i) => {
      columns[i] ??= emptyColumn(names[position], asText, cells[i]);
      const column = columns[i];

      for (const [row, cell] of cells[i].entries()) {
        if (column.kind === 'text')
          column.addText(typeof cell === 'object' && !(cell instanceof Date) ? '' : textOf(cell));
        else addNumbers(column, cell, () => `${file}, row ${firstRow + row}`, context);
      }
    });
  });
  return { file, names, rows, columns, keys: key >= 0 ? keys.view() : undefined };
}

const isNumber = (cell: unknown) => ['number', 'bigint', 'boolean'].includes(typeof cell);

function emptyColumn(name: string, asText: boolean, cells: unknown[]): Column {
  const first = cells.find((cell) => cell !== null && cell !== undefined);
  if (Array.isArray(first) && first.some(isNumber)) return new NumberColumn(name, first.length);
  return isNumber(first) && !asText ? new NumberColumn(name) : new TextColumn(name);
}

/** A null is a missing value. A NaN is one only if the user says so. */
function addNumbers(
  column: NumberColumn,
  cell: unknown,
  place: () => string,
  context: ReadContext,
) {
  const { name, width } = column;
  const items: unknown[] = Array.isArray(cell) ? cell : Array(width).fill(cell);
  if (items.length !== width) {
    throw badInput(
      `${place()}: ${quote(name)} has ${items.length} numbers where others have ${width}. ` +
        'Make the lists equally long.',
    );
  }

  for (const item of items) {
    const value = isNumber(item) ? Math.fround(Number(item)) : Number.NaN;
    if (isNumber(item) && !Number.isFinite(value) && !context.options.fillMissing) {
      throw badFeature(place(), name, String(item));
    }
    column.cells.push(value);
  }
}

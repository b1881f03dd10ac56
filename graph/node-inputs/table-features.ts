import { HalographError } from '../errors.js';
import { allocate } from '../growing-array.js';
import { counted, type ReadContext } from '../input/context.js';
import type { DenseMatrix } from '../node-data.js';
import { chosenColumn, columnsNamed, listed, NAMES } from '../tables/column-names.js';
import { type Column, MISSING, type NodeTable } from '../tables/node-table.js';
import { type Encoded, encode } from './encoding.js';
import { findSplitColumns } from './split.js';

export interface TableUse {
  /** The columns of this table that serve as labels, which must not leak. */
  readonly labelNames?: readonly string[];
  /** Nobody asked for these columns as features, so one that cannot serve is only left out. */
  readonly optional?: boolean;
}

/** The columns side by side, with NaN where a value is missing. Undefined if none is usable. */
export function tableFeatures(
  table: NodeTable,
  rowOf: Int32Array,
  { labelNames = [], optional }: TableUse,
  context: ReadContext,
): DenseMatrix | undefined {
  const { file, names } = table;
  const { featureColumns, categoryColumns = [] } = context.options;
  const byChoice = (flag: string) => (choice: string) =>
    names[chosenColumn(file, names, choice, flag)];

  const categories = categoryColumns.map(byChoice('--category-columns'));
  const chosen = featureColumns?.map(byChoice('--feature-columns'));
  const columns = chosen
    ? chosen.flatMap((name) => table.columns.filter((column) => column.name === name))
    : candidateColumns(table, labelNames);

  const parts = columns.flatMap((column) => {
    const how = { chosen: chosen !== undefined, category: categories.includes(column.name) };
    try {
      return encode(table, column, how, context) ?? [];
    } catch (error) {
      if (!optional || !(error instanceof HalographError)) throw error;
      context.notes.push(`An attribute is left out of the features. ${error.message}`);
      return [];
    }
  });

  // A column of vectors with a familiar name is the features; the rest only describe the node.
  const vector = columnsNamed(
    parts.map(({ name }) => name),
    NAMES.vector,
  )
    .map((position) => parts[position])
    .find((part) => part.width > 1 && !part.categories);
  const used = vector && !chosen ? [vector] : parts;
  if (used.length === 0) return undefined;

  if (!chosen) noteChoice(table, used, context.notes);
  noteOneHot(file, used, context.notes);
  return sideBySide(used, rowOf);
}

export function sideBySide(parts: readonly Encoded[], rowOf: Int32Array): DenseMatrix {
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  const values = allocate(Float32Array, rowOf.length * width);

  for (let node = 0, at = 0; node < rowOf.length; node++) {
    for (const part of parts) {
      if (rowOf[node] !== MISSING) part.write(rowOf[node], values, at);
      else if (!part.categories) values.fill(Number.NaN, at, at + part.width);
      at += part.width;
    }
  }
  return { kind: 'dense', rows: rowOf.length, width, values };
}

/** Everything but the answers: the labels in use, a column plainly called so, and the split. */
function candidateColumns(table: NodeTable, labelNames: readonly string[]): Column[] {
  const splits: Column[] = findSplitColumns(table);
  const isAnswer = (column: Column) =>
    labelNames.includes(column.name) ||
    splits.includes(column) ||
    columnsNamed([column.name], ['label', 'class']).length > 0;
  return table.columns.filter((column) => !isAnswer(column));
}

function noteChoice({ file, columns }: NodeTable, used: readonly Encoded[], notes: string[]): void {
  const usedNames = new Set(used.map(({ name }) => name));
  const unused = columns.map(({ name }) => name).filter((name) => !usedNames.has(name));
  if (unused.length === 0) return;

  notes.push(
    `${file}: the features are ${listed([...usedNames])}, without ${listed(unused)} ` +
      '(see --feature-columns).',
  );
}

function noteOneHot(file: string, used: readonly Encoded[], notes: string[]): void {
  const parts = used.filter((part) => part.categories);
  if (parts.length === 0) return;

  const names = listed(parts.map(({ name }) => name));
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  notes.push(`${file}: ${names} became ${counted(width, 'one-hot feature')}.`);
}

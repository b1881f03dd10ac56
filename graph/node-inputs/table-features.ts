import { quote } from '../errors.js';
import { allocate } from '../growing-array.js';
import { counted, type ReadContext } from '../input/context.js';
import type { DenseMatrix } from '../node-data.js';
import { chosenColumn, columnsNamed, listed, NAMES } from '../tables/column-names.js';
import { type Column, MISSING, type NodeTable } from '../tables/node-table.js';
import { type Encoded, encode } from './encoding.js';
import { findSplitColumns } from './split.js';

/**
 * The table's columns side by side, with NaN where a value is missing. Undefined if none is usable.
 *
 * @param labelName - the column of this table that serves as labels, which must not leak
 */
export function tableFeatures(
  table: NodeTable,
  rowOf: Int32Array,
  labelName: string | undefined,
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
    : candidateColumns(table, labelName);

  const parts = columns.flatMap((column) => {
    const how = { chosen: chosen !== undefined, category: categories.includes(column.name) };
    return encode(table, column, how, context) ?? [];
  });

  // A column of vectors with a familiar name is the features; the rest only describe the node.
  const vector = columnsNamed(
    parts.map(({ name }) => name),
    NAMES.vector,
  )
    .map((position) => parts[position])
    .find((part) => part.width > 1 && !part.oneHot);
  const used = vector && !chosen ? [vector] : parts;
  if (used.length === 0) return undefined;

  if (!chosen) noteChoice(table, used, context.notes);
  for (const { name, width } of used.filter((part) => part.oneHot)) {
    context.notes.push(
      `${file}: ${quote(name)} was one-hot encoded as ${counted(width, 'feature')}.`,
    );
  }
  return sideBySide(used, rowOf);
}

export function sideBySide(parts: readonly Encoded[], rowOf: Int32Array): DenseMatrix {
  const width = parts.reduce((sum, part) => sum + part.width, 0);
  const values = allocate(Float32Array, rowOf.length * width);

  for (let node = 0, at = 0; node < rowOf.length; node++) {
    for (const part of parts) {
      if (rowOf[node] !== MISSING) part.write(rowOf[node], values, at);
      else if (!part.oneHot) values.fill(Number.NaN, at, at + part.width);
      at += part.width;
    }
  }
  return { kind: 'dense', rows: rowOf.length, width, values };
}

/** Everything but the answers: the labels in use, a column plainly called so, and the split. */
function candidateColumns(table: NodeTable, labelName: string | undefined): Column[] {
  const splits: Column[] = findSplitColumns(table);
  const isAnswer = (column: Column) =>
    column.name === labelName ||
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

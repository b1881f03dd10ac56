import type { DatasetOptions } from '../dataset-options.js';
import { badInput, quote } from '../errors.js';
import { noteLookalikes } from '../ids/suspects.js';
import type { ReadContext } from '../input/context.js';
import { type Labels, UNLABELLED } from '../node-data.js';
import {
  chosenColumn,
  columnsNamed,
  listed,
  NAMES,
  positionalNames,
} from '../tables/column-names.js';
import { MISSING, type NodeTable, placeOfRow, type TextColumn } from '../tables/node-table.js';
import { isMissing, isNotFinite, parseNumber } from '../tables/numbers.js';

const textColumns = ({ columns }: NodeTable) => columns.filter((column) => column.kind === 'text');

export function chosenLabelColumn(table: NodeTable, choice: string, flag: string): TextColumn {
  const { file, names } = table;
  const name = names[chosenColumn(file, names, choice, flag)];
  const column = textColumns(table).find((candidate) => candidate.name === name);
  if (column) return column;
  throw badInput(`${file}: column ${quote(name)} holds ids or lists. Choose another for labels.`);
}

/** The column that the user named, or one with a familiar name whose values form classes. */
export function findLabelColumn(table: NodeTable, options: DatasetOptions): TextColumn | undefined {
  const columns = textColumns(table);
  if (options.labelColumn !== undefined) {
    return chosenLabelColumn(table, options.labelColumn, '--label-column');
  }

  // Gephi and GML call a node's display name its label, and Neo4j calls its type so.
  const names = columns.map(({ name }) => name);
  return columnsNamed(names, NAMES.label)
    .map((position) => columns[position])
    .find(({ texts }) => texts.count > 1 && texts.count < table.rows);
}

/** The label column of a file that was given as labels, and so must have one. */
export function requireLabelColumn(table: NodeTable, options: DatasetOptions): TextColumn {
  const columns = textColumns(table);
  const names = columns.map(({ name }) => name);
  const last = columns.at(-1);
  const headerless = last?.name === positionalNames(table.names.length).at(-1);

  const column =
    findLabelColumn(table, options) ??
    columns[columnsNamed(names, NAMES.label)[0]] ??
    (columns.length === 1 || headerless ? last : undefined);
  if (column) return column;
  throw badInput(
    `${table.file}: which of ${listed(table.names)} is the label? Use --label-column.`,
  );
}

/**
 * Numbers if every label is one and some are fractions, and classes otherwise. Classes are sorted,
 * so the order of rows does not matter.
 *
 * @param rowOf - the row of each node, or `MISSING`
 */
export function toLabels(
  table: NodeTable,
  column: TextColumn,
  rowOf: Int32Array,
  { options, notes }: ReadContext,
): Labels {
  const texts = column.distinct();
  const numbers = texts.map((text) => parseNumber(text, table.decimal));
  const isBlank = (text: string) => isMissing(text) || isNotFinite(text);
  const word = texts.findIndex(
    (text, i) => !Number.isFinite(Math.fround(numbers[i])) && !isBlank(text),
  );

  const cells = column.cells.view();
  const textOf = (node: number) => (rowOf[node] === MISSING ? MISSING : cells[rowOf[node]]);

  const hasFractions = numbers.some((number) => number % 1 !== 0 && !Number.isNaN(number));
  const type = options.labelType ?? (word < 0 && hasFractions ? 'numbers' : 'classes');
  if (type === 'numbers') {
    if (word >= 0) {
      throw badInput(
        `${placeOfRow(table, column.rowOf(word))}: label ${quote(texts[word])} is not a number. ` +
          'Fix it, or use --label-type classes.',
      );
    }
    const values = Float32Array.from(rowOf, (_, node) => numbers[textOf(node)] ?? Number.NaN);
    return { kind: 'numbers', values };
  }

  // Among numbers, `NA` marks a gap and `2.0` is the class 2. Among words, each is a class.
  const numeric = word < 0 && numbers.some(Number.isFinite);
  const classOf = texts.map((text) => {
    if (!numeric) return text;
    return isBlank(text) ? undefined : text.replace(/(?<=\d)[.,]0+$/, '');
  });

  const names = [...new Set(classOf.filter((name) => name !== undefined))].sort();
  if (numeric) names.sort((a, b) => parseNumber(a, table.decimal) - parseNumber(b, table.decimal));
  if (names.length === 0) throw badInput(`${table.file} has no labels. Fill in at least one.`);
  if (numeric && names[0] === '-1' && names[1] === '0') {
    notes.push(`${table.file}: -1 counts as a class. To mark a node unlabelled, leave it empty.`);
  }

  noteLookalikes(`${table.file}: the classes`, column.texts, notes);

  const positions = new Map(names.map((name, position) => [name, position]));
  const labelOf = classOf.map((name) => positions.get(name ?? '') ?? UNLABELLED);
  const values = rowOf.map((_, node) => (textOf(node) < 0 ? UNLABELLED : labelOf[textOf(node)]));
  return { kind: 'classes', names, values };
}

/** Turns a column of text into numbers: as they are written, as lists, or one-hot. */
import { badInput, quote } from '../errors.js';
import { noteLookalikes } from '../ids/suspects.js';
import type { ReadContext } from '../input/context.js';
import type { FeatureColumn } from '../node-data.js';
import { badFeature } from '../tables/delimited-nodes.js';
import {
  type Column,
  MISSING,
  type NodeTable,
  placeOfRow,
  type TextColumn,
} from '../tables/node-table.js';
import { isMissing, isNotFinite, parseNumber } from '../tables/numbers.js';

/** A column as `width` features. */
export interface Encoded {
  readonly name: string;
  readonly width: number;
  /** Present where it is one-hot: what each feature marks. */
  readonly categories?: readonly string[];
  /** Writes the features of a row into zeroed `values` from `at`, with NaN for a missing one. */
  write(row: number, values: Float32Array, at: number): void;
}

/** More distinct texts than this are names or prose rather than categories. */
export const MAX_CATEGORIES = 256;

/** Among this few cells, even a real category may never repeat. */
const FEW_ROWS = 8;

const BOOLEANS: Readonly<Record<string, number>> = { true: 1, false: 0 };
const LIST = /^\[.*\]$|^[^;]+(;[^;]+)+$/s;

/** Undefined for a column that says nothing, unless it was `chosen` by the user. */
export function encode(
  table: NodeTable,
  column: Column,
  { chosen, category }: { chosen: boolean; category: boolean },
  context: ReadContext,
): Encoded | undefined {
  if (column.kind === 'numbers')
    return encodeNumbers(column.name, column.width, column.cells.view());

  const texts = column.distinct();
  if (texts.every(isMissing)) return undefined;

  const numeric = category ? undefined : asNumbers(table, column, texts, context);
  if (numeric) return numeric;

  const filled = column.cells.view().reduce((sum, cell) => sum + Number(cell !== MISSING), 0);
  const isName = texts.length > MAX_CATEGORIES || (texts.length === filled && filled > FEW_ROWS);
  if (isName && !chosen && !category) return undefined;

  noteLookalikes(`${table.file}: the categories`, column.texts, context.notes);
  return oneHot(column);
}

export function encodeNumbers(name: string, width: number, cells: Float32Array): Encoded {
  const write = (row: number, values: Float32Array, at: number) => {
    for (let i = 0; i < width; i++) values[at + i] = cells[row * width + i];
  };
  return { name, width, write };
}

/** A feature for each distinct text, in sorted order. A missing cell sets none. */
export function oneHot(column: TextColumn): Encoded {
  const texts = column.distinct();
  const integers = texts.every((text) => /^-?\d+$/.test(text));
  const sorted = integers ? texts.toSorted((a, b) => Number(a) - Number(b)) : texts.toSorted();

  const positions = new Map(sorted.map((text, position) => [text, position]));
  const positionOf = texts.map((text) => positions.get(text) ?? 0);
  const cells = column.cells.view();

  const write = (row: number, values: Float32Array, at: number) => {
    if (cells[row] !== MISSING) values[at + positionOf[cells[row]]] = 1;
  };
  return { name: column.name, width: texts.length, categories: sorted, write };
}

export function columnsOf({ name, width, categories }: Encoded): FeatureColumn[] {
  if (categories) return categories.map((category) => ({ name, category }));
  return Array.from({ length: width }, (_, i) => ({ name: width > 1 ? `${name} ${i + 1}` : name }));
}

function asNumbers(table: NodeTable, column: TextColumn, texts: string[], context: ReadContext) {
  const number = (text: string) => {
    const lower = text.toLowerCase();
    return Object.hasOwn(BOOLEANS, lower) ? BOOLEANS[lower] : parseNumber(text, table.decimal);
  };
  const itemsOf = (text: string) => (LIST.test(text) ? (text.match(/[^\s,;[\]]+/g) ?? []) : [text]);
  const isValue = (item: string) => !Number.isNaN(number(item)) || isNotFinite(item);

  const items = texts.map((text) => (isMissing(text) ? [] : itemsOf(text)));
  if (!items.every((list) => list.every((item) => isValue(item) || isMissing(item)))) {
    return undefined;
  }

  const width = items.find((list) => list.length > 0)?.length ?? 0;
  const vectors = items.map((list, index) => {
    const place = () => placeOfRow(table, column.rowOf(index));
    if (list.length > 0 && list.length !== width) {
      throw badInput(
        `${place()}: ${quote(column.name)} has ${list.length} numbers where others have ` +
          `${width}. Fix it, or choose other columns with --feature-columns.`,
      );
    }

    const isBad = (item: string) => !isMissing(item) && !Number.isFinite(Math.fround(number(item)));
    const bad = context.options.fillMissing ? undefined : list.find(isBad);
    if (bad !== undefined) throw badFeature(place(), column.name, bad);
    return list.map(number);
  });

  const cells = column.cells.view();
  const write = (row: number, values: Float32Array, at: number) => {
    const vector = cells[row] === MISSING ? [] : vectors[cells[row]];
    for (let i = 0; i < width; i++) values[at + i] = vector[i] ?? Number.NaN;
  };
  return width > 0 ? { name: column.name, width, write } : undefined;
}

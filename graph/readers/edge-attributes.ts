import { badInput, quote } from '../errors.js';
import { inOrder } from '../growing-array.js';
import type { ReadContext } from '../input/context.js';
import type { EdgeFeatures } from '../node-data.js';
import {
  columnsOf,
  type Encoded,
  encodeNumbers,
  MAX_CATEGORIES,
  oneHot,
} from '../node-inputs/encoding.js';
import { sideBySide } from '../node-inputs/table-features.js';
import { chosenColumn } from '../tables/column-names.js';
import { type Column, NumberColumn, TextColumn } from '../tables/node-table.js';
import { type DecimalMark, isNumeric, parseNumber } from '../tables/numbers.js';

/** A row of features for each edge, in the order in which they are listed. */
export type ListedFeatures = Pick<EdgeFeatures, 'columns' | 'values'>;

export function listedFeatures(parts: readonly Encoded[], rows: number): ListedFeatures {
  return { columns: parts.flatMap(columnsOf), values: sideBySide(parts, inOrder(rows)).values };
}

export function chosenEdgeColumns({ options }: ReadContext): string[] {
  return [...new Set([...(options.edgeColumns ?? []), ...(options.edgeCategories ?? [])])];
}

/** The positions of the chosen columns in a table of edges. */
export function edgeColumnPositions(file: string, names: readonly string[], context: ReadContext) {
  return chosenEdgeColumns(context).map((name) =>
    chosenColumn(file, names, name, '--edge-columns'),
  );
}

/** Collects the chosen attributes of edges. One whose first value is text holds categories. */
export class EdgeAttributes {
  readonly names: readonly string[];
  private readonly columns: Column[] = [];
  /** For each column that was taken for categories, the text that made it so. */
  private readonly firstTexts: string[] = [];
  private rows = 0;

  constructor(
    private readonly context: ReadContext,
    private readonly decimal?: DecimalMark,
  ) {
    this.names = chosenEdgeColumns(context);
  }

  /** @param texts - one for each of `names` */
  add(place: string, texts: readonly string[]): void {
    this.rows++;
    texts.forEach((text, index) => {
      this.columns[index] ??= this.start(index, text);
      const [column, first] = [this.columns[index], this.firstTexts[index]];
      if (first !== undefined && isNumeric(text)) {
        throw badInput(
          `${place}: ${quote(column.name)} is a number here, and ${quote(first)} for the first ` +
            'edge. Fix that value, or name the column in --edge-categories.',
        );
      }
      if (column.kind === 'text') column.addText(text);
      else column.cells.push(this.number(place, column.name, text));
    });
  }

  finish(file: string): ListedFeatures | undefined {
    const parts = this.columns.map((column) => {
      if (column.kind === 'numbers') return encodeNumbers(column.name, 1, column.cells.view());

      const { count } = column.texts;
      if (count > 0 && count <= MAX_CATEGORIES) return oneHot(column);
      throw badInput(
        `${file}: the edges' ${quote(column.name)} has ${count} different values, and categories ` +
          `need 1 to ${MAX_CATEGORIES}. Check its name, and that the first edge has a value.`,
      );
    });
    return parts.length > 0 ? listedFeatures(parts, this.rows) : undefined;
  }

  private start(index: number, first: string): Column {
    const name = this.names[index];
    if (this.context.options.edgeCategories?.includes(name)) return new TextColumn(name);
    if (isNumeric(first)) return new NumberColumn(name);

    this.firstTexts[index] = first;
    return new TextColumn(name);
  }

  private number(place: string, name: string, text: string): number {
    const value = parseNumber(text, this.decimal);
    if (Number.isFinite(Math.fround(value))) return value;
    throw badInput(
      `${place}: ${quote(name)} is ${quote(text)}, which is not a finite number. Fix it, or name ` +
        'the column in --edge-categories.',
    );
  }
}

/** The headerless, comma-separated files that TU and OGB datasets are made of. */
import { join } from 'node:path';
import { badInput, quote } from '../errors.js';
import { GrowingArray, inOrder } from '../growing-array.js';
import { plainInteger } from '../ids/collector.js';
import { counted, type ReadContext } from '../input/context.js';
import { withInput } from '../input/input.js';
import { lineChunks } from '../input/text.js';
import type { DenseMatrix, Labels } from '../node-data.js';
import { toLabels } from '../node-inputs/labels.js';
import { namesIn } from '../readers/folder.js';
import { type NodeTable, TextColumn } from '../tables/node-table.js';
import { parseNumberAt } from '../tables/numbers.js';
import { RowScanner } from '../tables/row-scanner.js';

const COMMA = 0x2c;

/** The number of rows that a part must have, and what they stand for. */
export type Expected = readonly [count: number, noun: string];

export class Parts {
  private constructor(
    private readonly folder: string,
    private readonly names: readonly string[],
    private readonly context: ReadContext,
  ) {}

  static async open(folder: string, context: ReadContext): Promise<Parts> {
    return new Parts(folder, await namesIn(folder), context);
  }

  has(name: string): boolean {
    return this.names.includes(name) || this.names.includes(`${name}.gz`);
  }

  path(name: string): string {
    const packed = !this.names.includes(name) && this.has(name);
    return join(this.folder, packed ? `${name}.gz` : name);
  }

  /** Non-negative integers, `width` to a row. */
  async integers(name: string, width: number, expected?: Expected): Promise<Int32Array> {
    const values = new GrowingArray(Int32Array);
    await this.scan(name, expected, width, (scanner, cell) => {
      const value = plainInteger(scanner.bytes, scanner.starts[cell], scanner.ends[cell]);
      if (value < 0) {
        const found = quote(scanner.text(cell));
        throw badInput(`${scanner.place}: ${found} is not a count or an index. Fix the line.`);
      }
      values.push(value);
    });
    return values.view();
  }

  /** Finite numbers. Undefined if there is no such part. */
  async matrix(name: string, expected: Expected): Promise<DenseMatrix | undefined> {
    if (!this.has(name)) return undefined;

    const values = new GrowingArray(Float32Array);
    const { rows, width } = await this.scan(name, expected, undefined, (scanner, cell) => {
      const value = parseNumberAt(scanner.bytes, scanner.starts[cell], scanner.ends[cell], '.');
      if (!Number.isFinite(Math.fround(value))) {
        const found = quote(scanner.text(cell));
        throw badInput(`${scanner.place}: ${found} is not a finite number. Fix the line.`);
      }
      values.push(value);
    });
    return { kind: 'dense', rows, width, values: values.view() };
  }

  /** Cells as they are written. Undefined if there is no such part. */
  async table(name: string, expected: Expected) {
    if (!this.has(name)) return undefined;

    const columns: TextColumn[] = [];
    const { rows } = await this.scan(name, expected, undefined, ({ bytes, starts, ends }, cell) => {
      columns[cell] ??= new TextColumn(`column ${cell + 1}`);
      columns[cell].add(bytes, starts[cell], ends[cell]);
    });
    const names = columns.map((column) => column.name);
    return { file: this.path(name), rows, names, columns } satisfies NodeTable;
  }

  /** A task for each column. */
  async targets(name: string, expected: Expected, type?: Labels['kind']): Promise<Labels[]> {
    const table = await this.table(name, expected);
    const { options } = this.context;
    const context = {
      ...this.context,
      options: { ...options, labelType: options.labelType ?? type },
    };
    return (
      table?.columns.map((column) => toLabels(table, column, inOrder(table.rows), context)) ?? []
    );
  }

  private scan(
    name: string,
    expected: Expected | undefined,
    fixedWidth: number | undefined,
    take: (scanner: RowScanner, cell: number) => void,
  ): Promise<{ rows: number; width: number }> {
    return withInput(this.path(name), this.context, async (input) => {
      const scanner = new RowScanner(input.name, COMMA);
      let width = fixedWidth;
      let rows = 0;

      for await (const chunk of lineChunks(input, this.context)) {
        scanner.load(chunk);
        while (scanner.next()) {
          if (scanner.count === 0) continue;
          width ??= scanner.count;
          if (scanner.count !== width) {
            throw badInput(
              `${scanner.place}: a row needs ${counted(width, 'value')}. Fix the line.`,
            );
          }
          for (let cell = 0; cell < width; cell++) take(scanner, cell);
          rows++;
        }
      }
      scanner.finish();

      if (expected && rows !== expected[0]) {
        throw badInput(
          `${input.name} has ${counted(rows, 'row')} for ${counted(...expected)}. ` +
            'Check that it is whole, and that the files belong together.',
        );
      }
      return { rows, width: width ?? 0 };
    });
  }
}

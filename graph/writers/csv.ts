import { type Labels, UNLABELLED } from '../node-data.js';
import type { NodeIds } from '../node-ids.js';
import { replaceFile } from './output-file.js';
import { TextBuffer } from './text-buffer.js';

export type CsvColumn = { readonly name: string } & (
  | /** The id of `nodes[row]`, or of node `row` without them. */
  { readonly ids: NodeIds; readonly nodes?: Int32Array }
  | { readonly integers: Int32Array }
  /** NaN leaves the cell empty. */
  | { readonly numbers: Float32Array }
  /** Class names or numbers. An unlabelled row leaves the cell empty. */
  | { readonly labels: Labels }
);

export type CellWriter = (out: TextBuffer, row: number) => void;

const COMMA = 0x2c;
const NEWLINE = 0x0a;

/** Leading apostrophes count too, so that removing exactly one always restores the text. */
const FORMULA = /^'*[\s]*[=+\-@＝＋－＠]|^'*[\t\r]/;
const NUMBER = /^[+-]?\d+(\.\d+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^[\s#%\ufeff]|\s$|^$/;

/** Bytes that need no look at the rules above: letters, digits, `_`, `.` and `/`. */
const PLAIN = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w./]/.test(String.fromCharCode(byte))),
);

/** Quotes where needed, and puts an apostrophe before text that a spreadsheet would evaluate. */
export function csvCell(text: string): string {
  const inert = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Writes a header and a row for each entry of the first column. Replaces `path` atomically. */
export async function writeCsv(path: string, columns: readonly CsvColumn[]): Promise<void> {
  const rows = lengthOf(columns[0]);
  const cells = columns.map(cellWriter);

  await replaceFile(path, async (file) => {
    const out = new TextBuffer(file);
    out.text(`${columns.map(({ name }) => csvCell(name)).join(',')}\n`);

    for (let row = 0; row < rows; ) {
      row = fill(out, cells, row, rows);
      await out.flush();
    }
    await out.flush();
  });
}

/** Writes rows until the buffer is full, and returns the next one. */
function fill(out: TextBuffer, cells: CellWriter[], firstRow: number, rows: number): number {
  let row = firstRow;
  for (; row < rows && !out.full; row++) {
    for (let column = 0; column < cells.length; column++) {
      cells[column](out, row);
      out.byte(column + 1 < cells.length ? COMMA : NEWLINE);
    }
  }
  return row;
}

/** Writes the id of a node. `format` sees every id that is more than letters and digits. */
export function idWriter(ids: NodeIds, format: (text: string) => string): CellWriter {
  const { packed } = ids;
  if (packed.kind === 'range') return (out, node) => out.integer(packed.first + node);
  if (packed.kind === 'integers') return (out, node) => out.integer(packed.values[node]);

  const { offsets, bytes } = packed;
  return (out, node) => {
    const end = offsets[node + 1];
    let at = offsets[node];
    while (at < end && PLAIN[bytes[at]]) at++;

    if (at === end) out.range(bytes, offsets[node], end);
    else out.text(format(ids.text(node)));
  };
}

function lengthOf(column: CsvColumn): number {
  if ('ids' in column) return column.nodes?.length ?? column.ids.count;
  if ('labels' in column) return column.labels.values.length;
  return 'integers' in column ? column.integers.length : column.numbers.length;
}

function cellWriter(column: CsvColumn): CellWriter {
  if ('integers' in column) return (out, row) => out.integer(column.integers[row]);
  if ('numbers' in column) return numberWriter(column.numbers);
  if ('labels' in column) return labelWriter(column.labels);

  const { nodes } = column;
  const writeId = idWriter(column.ids, csvCell);
  return nodes ? (out, row) => writeId(out, nodes[row]) : writeId;
}

function numberWriter(numbers: Float32Array): CellWriter {
  return (out, row) => {
    if (!Number.isNaN(numbers[row])) out.float(numbers[row]);
  };
}

function labelWriter(labels: Labels): CellWriter {
  if (labels.kind === 'numbers') return numberWriter(labels.values);

  const names = labels.names.map((name) => Buffer.from(csvCell(name)));
  return (out, row) => {
    const label = labels.values[row];
    if (label !== UNLABELLED) out.range(names[label], 0, names[label].length);
  };
}

/** Splits the first lines of a delimited file, and finds its delimiter by trying each. */
import { badInput, HalographError, quote } from '../errors.js';
import { MAX_VALUE_BYTES } from '../input/limits.js';
import { namesBothEnds } from './column-names.js';
import { isNumeric } from './numbers.js';
import { RowScanner, SPACE } from './row-scanner.js';

export interface SampleRow {
  readonly line: number;
  readonly cells: string[];
  /** Starts with `#` or `%`, yet may be a header or an edge between hashtags. */
  readonly marked: boolean;
}

export interface Sample {
  readonly delimiter: number;
  /** Without blank rows and sure comments. */
  readonly rows: SampleRow[];
  /** The comments above the first row. */
  readonly comments: string[];
  /** The usual number of cells in a row, and the share of rows that have it. */
  readonly columns: number;
  readonly agreement: number;
}

const SAMPLE_ROWS = 200;
const SAMPLE_CELLS = 50_000;

/** The widest table that is worth holding as strings to look at. */
const MAX_SAMPLE_COLUMNS = 1 << 20;

/** In order of preference: a comma within a cell is likelier than a semicolon or a tab. */
const DELIMITERS: Readonly<Record<string, number>> = {
  tab: 0x09,
  semicolon: 0x3b,
  comma: 0x2c,
  pipe: 0x7c,
  space: SPACE,
};

/** NetworkX's default edge list, `a b {'weight': 2, 'colour': 'red'}`. */
export const NETWORKX_ROW = /^[^\s,;]+ [^\s,;]+ \{.*\}\s*$/;

export function delimiterName(delimiter: number): string {
  const known = Object.keys(DELIMITERS).find((name) => DELIMITERS[name] === delimiter);
  return known ?? String.fromCharCode(delimiter);
}

export function takeSample(file: string, head: Buffer, chosen?: string): Sample {
  const start = head.toString('utf8', 0, 4096);
  const firstRow = start.split(/[\r\n]+/).find((line) => /^[^#%]/.test(line)) ?? '';
  const stated = chosen ?? /^"?sep=(.)"?[\r\n]/i.exec(start)?.[1];

  if (stated !== undefined) return split(file, head, delimiterByte(stated));
  if (NETWORKX_ROW.test(firstRow)) return split(file, head, SPACE);

  const samples = Object.values(DELIMITERS)
    .filter((delimiter) => delimiter === SPACE || head.includes(delimiter))
    .map((delimiter) => split(file, head, delimiter))
    .filter(({ columns }) => columns > 1);
  if (samples.length === 0) return split(file, head, DELIMITERS.comma);

  return samples.reduce((best, sample) => (merit(sample) > merit(best) ? sample : best));
}

/** A familiar header counts most, then rows of equal length, then cells that are numbers. */
function merit({ rows, columns, agreement, delimiter }: Sample): number {
  const isHeader = ({ cells }: SampleRow) => cells.length === columns && namesBothEnds(cells);
  if (agreement > 0.5 && rows.slice(0, 3).some(isHeader)) return 1 + agreement + bias(delimiter);

  const isBare = (cell: string) => isNumeric(cell) && !/\s|,$/.test(cell);
  const allNumbers = rows.slice(rows.length > 1 ? 1 : 0).every(({ cells }) => cells.every(isBare));
  return agreement + (allNumbers ? 1e-3 : bias(delimiter));
}

/** Text is full of spaces, so they must do clearly better than a real delimiter to be believed. */
function bias(delimiter: number): number {
  return delimiter === SPACE ? -0.2 : 0;
}

function delimiterByte(name: string): number {
  if (Object.hasOwn(DELIMITERS, name)) return DELIMITERS[name];
  if (name === '\\t') return DELIMITERS.tab;
  if (/^[\t !#-~]$/.test(name)) return name.charCodeAt(0);
  throw badInput(`--delimiter is ${quote(name)}. Give one ASCII character, tab or space.`);
}

function split(file: string, head: Buffer, delimiter: number): Sample {
  const scanner = new RowScanner(file, delimiter);
  const rows: SampleRow[] = [];
  const comments: string[] = [];

  // A copy, because the scanner unquotes in place.
  scanner.load(head.includes('""') ? Buffer.from(head) : head);
  for (let cells = 0; rows.length < SAMPLE_ROWS && (cells < SAMPLE_CELLS || rows.length < 4); ) {
    if (!advance(scanner)) break;

    if (scanner.comment) {
      if (rows.length === 0 && comments.length < SAMPLE_ROWS) comments.push(scanner.text(0));
    } else if (scanner.count > MAX_SAMPLE_COLUMNS) {
      throw badInput(`${scanner.place} has ${scanner.count} cells. Put each row on its own line.`);
    } else if (scanner.filledCount() > 0) {
      checkCellLengths(scanner);
      rows.push({ line: scanner.line, cells: cellsOf(scanner), marked: scanner.marked });
      cells += scanner.count;
    }
  }
  return { delimiter, rows, comments, ...usualLength(rows) };
}

function checkCellLengths({ starts, ends, count, place }: RowScanner): void {
  if (starts.subarray(0, count).some((start, cell) => ends[cell] - start > MAX_VALUE_BYTES)) {
    const limit = `${MAX_VALUE_BYTES >> 20} MiB`;
    throw badInput(`${place}: a cell is longer than ${limit}. Check that it is the right file.`);
  }
}

/** Where spaces divide cells, a lone `#` starts a comment. */
function cellsOf(scanner: RowScanner): string[] {
  const cells = scanner.texts();
  const isBareHash = (cell: string, i: number) =>
    cell === '#' && scanner.bytes[scanner.ends[i]] <= SPACE;
  const comment = scanner.delimiter === SPACE ? cells.findIndex(isBareHash) : -1;
  return comment > 0 ? cells.slice(0, comment) : cells;
}

/** A quoting fault may come from trying the wrong delimiter. If real, the full read reports it. */
function advance(scanner: RowScanner): boolean {
  try {
    return scanner.next();
  } catch (error) {
    if (error instanceof HalographError) return false;
    throw error;
  }
}

function usualLength(all: SampleRow[]): { columns: number; agreement: number } {
  const unmarked = all.filter(({ marked }) => !marked);
  const rows = unmarked.length > 0 ? unmarked : all;

  const counts = new Map<number, number>();
  for (const { cells } of rows) {
    if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  }
  const [columns, count] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [1, 0]);
  return { columns, agreement: count / Math.max(1, rows.length) };
}

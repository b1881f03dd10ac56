/** Finds where the data of a delimited file starts, below any title and column names. */
import { columnsNamed, NAMES, namesBothEnds, normalName } from './column-names.js';
import { isMissing, isNotFinite, isNumeric } from './numbers.js';
import { SPACE } from './row-scanner.js';
import type { Sample, SampleRow } from './sample.js';

export interface Heading {
  /** Rows above the table, which are skipped. */
  readonly titles: SampleRow[];
  readonly header?: SampleRow;
  readonly data: SampleRow[];
  /** The first row of `data` may instead be a header: nothing in the sample tells. */
  readonly doubtful: boolean;
}

const MAX_TITLES = 10;

const NOUNS = 'node|vertex|user|item|person|gene|protein|author|paper|page|account|col|column|name';

/** Words that are far likelier to name a column than a node. */
const COLUMN_WORD = new RegExp(`^([uvij]|(${NOUNS})(id|name)?[12ab]?)$`);

/** @param stated - the user's word on whether there is a header */
export function findHeading(sample: Sample, stated?: boolean): Heading {
  const [top, ...below] = sample.rows;
  if (top?.line === 1 && /^sep=.?$/i.test(top.cells.join(''))) {
    const heading = findHeading({ ...sample, rows: below }, stated);
    return { ...heading, titles: [top, ...heading.titles] };
  }

  const rows = withoutMarkedComments(sample);
  const named =
    stated === false ? -1 : rows.slice(0, MAX_TITLES).findIndex(namesColumns(rows, sample));
  const start = named >= 0 ? named : countTitles(rows, sample);
  const [first, ...rest] = rows.slice(start);
  const titles = rows.slice(0, start);

  const verdict = first && (stated ?? (named >= 0 || isHeader(first.cells, rest)));
  if (verdict) return { titles, header: first, data: rest, doubtful: false };
  return { titles, data: rows.slice(start), doubtful: first && verdict === undefined };
}

/** `#a,#b` is an edge among text ids, `#from,to` a header, and `#1,2` or `#note` a comment. */
function withoutMarkedComments({ rows, columns }: Sample): SampleRow[] {
  const numeric = hasNumericIds(rows);
  return rows.filter(
    ({ cells, marked }, index) =>
      !marked ||
      (cells.length === columns && (!numeric || (index === 0 && !cells.some(isNumeric)))),
  );
}

/** Whether the first column holds numbers, but for a header. */
export function hasNumericIds(rows: readonly SampleRow[]): boolean {
  const unmarked = rows.filter(({ marked }) => !marked);
  const body = unmarked.slice(Math.min(unmarked.length >> 1, MAX_TITLES));
  return body.length > 0 && body.every(({ cells }) => isNumeric(cells[0]));
}

function namesColumns(rows: readonly SampleRow[], { delimiter }: Sample) {
  return ({ cells }: SampleRow, index: number): boolean => {
    const below = rows.slice(index + 1);
    const width = below[0]?.cells.length ?? cells.length;
    if (rows.slice(0, index).some((row) => row.cells.every(isNumeric))) return false;

    // Split at spaces, the title "Flights from Oslo to Rome" has both names too.
    if (namesBothEnds(cells)) return cells.length <= width || delimiter !== SPACE;

    // One familiar word is weaker evidence, so the row must be the first and like no other.
    const familiar = columnsNamed(cells, [...NAMES.id, 'label', 'split', 'weight']).length > 0;
    const aboveHeader = below.slice(0, MAX_TITLES).some((row) => namesBothEnds(row.cells));
    return (
      familiar && index === 0 && !aboveHeader && cells.length === width && !recurs(cells, below)
    );
  };
}

/** A title has words, and either too few cells for a row or a blank line below it. */
function countTitles(rows: readonly SampleRow[], { columns, delimiter }: Sample): number {
  const isTitle = ({ cells, line }: SampleRow, index: number): boolean => {
    const filled = cells.filter((cell) => cell !== '');
    const [next, ...below] = rows.slice(index + 1);
    const startsWithNumbers = filled.slice(0, 2).every(isNumeric);
    if (!next || columns === 1 || startsWithNumbers || recurs(cells, below)) return false;
    if (filled.length === 1) return true;

    const setApart = next.line > line + 1 && below[0]?.line === next.line + 1;
    const aboveHeader = !next.cells.some(isNumeric) && isWordsOverNumbers(next.cells, below);
    const misfit = cells.length !== columns;
    return aboveHeader || (misfit && (setApart || delimiter === SPACE));
  };

  const count = rows.slice(0, MAX_TITLES).findIndex((row, index) => !isTitle(row, index));
  return Math.max(0, count);
}

/** Undefined where the row could be either. */
function isHeader(cells: readonly string[], below: readonly SampleRow[]): boolean | undefined {
  // pandas leaves the name of its index empty, and numbers the columns that have no name.
  if (cells[0] === '' && below.every((row) => row.cells[0] !== '')) return true;
  if (cells.slice(1).every((cell, i) => cell === String(i)) && !isNumeric(cells[0])) {
    if (cells.length > 3 || (below.length > 0 && hasNumericIds(below))) return true;
  }

  if (cells.some(isNumeric) || recurs(cells, below)) return false;
  if (isWordsOverNumbers(cells, below)) return true;

  const shapes = new Set(below.flatMap((row) => row.cells.map(shapeOf)));
  if (cells.every((cell) => /\d/.test(cell) && shapes.has(shapeOf(cell)))) return false;

  if (namesBothEnds(cells, 2)) return true;
  if (cells.slice(0, 2).every((cell) => COLUMN_WORD.test(normalName(cell)))) return true;
  return undefined;
}

function isWordsOverNumbers(cells: readonly string[], below: readonly SampleRow[]): boolean {
  return cells.some((cell, column) => {
    if (isMissing(cell) || isNotFinite(cell)) return false;

    const values = below.map((row) => row.cells[column] ?? '').filter((text) => !isMissing(text));
    return 2 * values.filter(isNumeric).length > values.length;
  });
}

/** Whether a word of the row comes up again as a value, other than in a copy of the row. */
function recurs(cells: readonly string[], below: readonly SampleRow[]): boolean {
  const words = new Set(cells.filter((cell) => cell !== '' && !isNumeric(cell)));
  const isCopy = (row: SampleRow) => row.cells.every((cell, column) => cell === cells[column]);
  return below.some((row) => row.cells.some((cell) => words.has(cell)) && !isCopy(row));
}

/** `user_17` and `item_4` both have the shape `a_9`. */
function shapeOf(text: string): string {
  return text.replace(/\p{L}+/gu, 'a').replace(/\d+/g, '9');
}

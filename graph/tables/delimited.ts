import { badInput, quote } from '../errors.js';
import { counted, type ReadContext } from '../input/context.js';
import { type Input, peek } from '../input/input.js';
import { lineChunks } from '../input/text.js';
import { positionalNames } from './column-names.js';
import { findHeading, type Heading, hasNumericIds } from './header.js';
import { type DecimalMark, evidentMark, readsEitherWay } from './numbers.js';
import { RowScanner, SPACE } from './row-scanner.js';
import { delimiterName, type Sample, takeSample } from './sample.js';

const SEMICOLON = 0x3b;
const COMMA = 0x2c;
const SAMPLE_BYTES = 1 << 19;

export interface Stated {
  readonly delimiter?: string;
  readonly header?: boolean;
  /** Whether the file may well be a single column. */
  readonly mayBeList?: boolean;
  /** Says whether a first row that could be either is a header. */
  readonly settleDoubt?: (cells: readonly string[]) => boolean;
}

/** A CSV, TSV or space-separated file whose dialect has been worked out from its first rows. */
export class DelimitedFile {
  readonly scanner: RowScanner;
  /** From the header, or else `column 1`, `column 2`, ... */
  readonly names: string[];
  readonly hasHeader: boolean;
  /** The first data rows, and the comments and titles above them. */
  readonly sample: string[][];
  readonly preamble: string[];
  readonly doubtful: boolean;
  readonly decimal?: DecimalMark;
  /** Lets rows have more cells than the table has columns. */
  ragged = false;

  private readonly lastHeadingLine: number;
  private readonly markedRowsAreComments: boolean;
  private readonly header?: Buffer[];
  private skippedComments = 0;
  private seenData = false;

  static async open(input: Input, context: ReadContext, stated: Stated = {}) {
    const { head, chunks } = await peek(
      lineChunks(input, context),
      (lines) => lines.length >= SAMPLE_BYTES,
    );
    let sample = takeSample(input.name, head, stated.delimiter);

    // A list of names, a few of which hold a delimiter, is one column.
    const mayBeList = sample.delimiter === SPACE || stated.mayBeList;
    if (mayBeList && sample.agreement < 0.5 && !stated.delimiter) {
      const whole = takeSample(input.name, head, 'tab');
      if (!hasNumericIds(sample.rows) && !head.includes('{')) sample = whole;
    }

    let heading = findHeading(sample, stated.header);
    if (heading.doubtful && stated.settleDoubt) {
      heading = findHeading(sample, stated.settleDoubt(heading.data[0].cells));
    }
    return new DelimitedFile(input.name, chunks, context, sample, heading);
  }

  private constructor(
    readonly file: string,
    private readonly chunks: AsyncIterable<Buffer>,
    private readonly context: ReadContext,
    { delimiter, columns, comments, rows }: Sample,
    { titles, header, data, doubtful }: Heading,
  ) {
    this.scanner = new RowScanner(file, delimiter);
    this.sample = data.map(({ cells }) => cells);
    this.doubtful = doubtful;
    this.hasHeader = header !== undefined;
    this.header = header?.cells.map((cell) => Buffer.from(cell));
    this.names = header ? headerNames(header.cells, this.sample) : positionalNames(columns);
    this.lastHeadingLine = (header ?? titles.at(-1))?.line ?? 0;
    this.markedRowsAreComments = hasNumericIds(data);

    const above = rows.filter(({ line }) => line < ((header ?? data[0])?.line ?? 0));
    this.preamble = [...comments, ...above.map(({ cells }) => cells.join(' ').trim())];

    // Spreadsheets use semicolons exactly where the comma is the decimal mark.
    const cells = this.sample.flat();
    const habit = delimiter === SEMICOLON && cells.some((cell) => /^-?\d+,\d+$/.test(cell));
    this.decimal = context.options.decimal ?? evidentMark(cells) ?? (habit ? ',' : undefined);

    const unsettled = delimiter === SEMICOLON && !this.decimal && cells.find(readsEitherWay);
    if (unsettled) {
      context.notes.push(`${file}: the point in ${unsettled} counts as decimal (see --decimal).`);
    }

    for (const title of titles.filter(({ cells: [first] }) => !/^sep=/i.test(first))) {
      const text = quote(title.cells.filter(Boolean).join(delimiter === COMMA ? ',' : ' '));
      context.notes.push(`${file}, line ${title.line}: ${text} was skipped as a title.`);
    }
  }

  get delimiter(): string {
    return delimiterName(this.scanner.delimiter);
  }

  /** Calls `drain` for each chunk. It must call `nextRow` until that returns false. */
  async read(drain: () => void): Promise<void> {
    for await (const chunk of this.chunks) {
      this.scanner.load(chunk);
      drain();
    }
    this.scanner.finish();

    if (this.skippedComments > 0) {
      const lines = counted(this.skippedComments, 'line');
      this.context.notes.push(
        `${this.file}: ${lines} among the rows started with # or % and counted as comments. ` +
          'Put an id that starts so in double quotes.',
      );
    }
  }

  /** Moves the scanner to the next data row of the chunk. */
  nextRow(): boolean {
    const { scanner, names } = this;

    while (scanner.next()) {
      if (scanner.line <= this.lastHeadingLine) continue;
      if (scanner.marked && this.isComment()) {
        if (this.seenData && !this.markedRowsAreComments) this.skippedComments++;
        continue;
      }
      if (scanner.isEmpty(0) && scanner.filledCount() === 0) continue;
      if (this.repeatsHeader()) continue;

      if (scanner.count > names.length && !this.ragged) this.checkExtraCells();
      this.seenData = true;
      return true;
    }
    return false;
  }

  private isComment(): boolean {
    const { comment, count } = this.scanner;
    return comment || this.markedRowsAreComments || count !== this.names.length;
  }

  /** As it does where several files were joined into one. */
  private repeatsHeader(): boolean {
    const { header } = this;
    const { bytes, starts, ends, count } = this.scanner;
    if (header?.length !== count) return false;

    for (let cell = 0; cell < count; cell++) {
      const name = header[cell];
      if (name.length !== ends[cell] - starts[cell]) return false;
      for (let i = 0; i < name.length; i++) {
        if (name[i] !== bytes[starts[cell] + i]) return false;
      }
    }
    // Numbered columns can equal a real row.
    return header.some((name) => /\p{L}/u.test(name.toString()));
  }

  private checkExtraCells(): void {
    const { scanner, names } = this;
    const count = scanner.filledCount();
    if (count <= names.length || scanner.text(names.length).startsWith('#')) return;

    throw badInput(
      `${scanner.place}: the row has ${count} cells where others have ${names.length}. Fix the ` +
        `row, and put double quotes round any cell that holds a ${this.delimiter}.`,
    );
  }
}

/** R writes no name above its row names, which count from 1. */
function headerNames(cells: string[], sample: string[][]): string[] {
  const hasRowNames = (row: string[], index: number) =>
    row.length === cells.length + 1 && row[0] === String(index + 1) && row.at(-1) !== '';
  return sample.length > 1 && sample.every(hasRowNames) ? ['', ...cells] : cells;
}

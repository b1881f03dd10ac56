import { badInput, type HalographError } from '../errors.js';
import { MAX_COLUMNS, MAX_VALUE_BYTES } from '../input/limits.js';
import { CARRIAGE_RETURN, LINE_FEED } from '../input/text.js';
import { isSpreadsheetError } from './numbers.js';

const TAB = 0x09;
const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;

/** As a delimiter, any run of spaces and tabs. */
export const SPACE = 0x20;

export const ORDINARY = 0;
export const ENDS_CELL = 1;
export const ENDS_LINE = 2;

/**
 * Splits UTF-8 lines into cells without copying: cell i of the current row is `bytes` from
 * `starts[i]` up to `ends[i]`, trimmed or unquoted as RFC 4180 has it.
 */
export class RowScanner {
  bytes: Buffer = Buffer.alloc(0);
  /** Where the next row starts, and on which line. A fast path may advance the two together. */
  at = 0;
  nextLine = 1;

  /** The line on which the current row starts. */
  line = 0;
  count = 0;
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  /** Whether the row starts with an unquoted `#` or `%`, and so is a comment or an odd id. */
  marked = false;
  /** Whether it is surely a comment, as in `# text`. The whole line is then one cell. */
  comment = false;

  /** What each byte does to an unquoted cell. */
  readonly kinds = new Uint8Array(256);
  /** Cells of the current row that hold doubled quotes. */
  private readonly escaped: number[] = [];
  private breaksInQuotes = 0;

  constructor(
    readonly file: string,
    readonly delimiter: number,
  ) {
    this.kinds[delimiter] = ENDS_CELL;
    if (delimiter === SPACE) this.kinds[TAB] = ENDS_CELL;
    this.kinds[LINE_FEED] = ENDS_LINE;
    this.kinds[CARRIAGE_RETURN] = ENDS_LINE;
  }

  get place(): string {
    return `${this.file}, line ${this.line}`;
  }

  /** Continues with more whole lines, after any row whose quote is still open. */
  load(chunk: Buffer): void {
    const open = this.bytes.subarray(this.at);
    if (open.length > MAX_VALUE_BYTES) throw this.unclosedQuote();

    this.bytes = open.length > 0 ? Buffer.concat([open, chunk]) : chunk;
    this.at = 0;
  }

  /** Call after the last chunk. */
  finish(): void {
    if (this.at < this.bytes.length) throw this.unclosedQuote();
  }

  /** Moves to the next row, which has no cells if its line is blank. False: load more. */
  next(): boolean {
    const { bytes, kinds, delimiter } = this;
    if (this.at >= bytes.length) return false;

    this.line = this.nextLine;
    this.count = 0;
    this.breaksInQuotes = 0;

    let at = this.skipBlanks(this.at);
    const first = bytes[at];
    this.marked =
      first === PERCENT ||
      (first === HASH && !isSpreadsheetError(bytes.toString('latin1', at, at + 8)));
    this.comment = this.marked && (bytes[at + 1] <= SPACE || bytes[at + 1] === first);
    if (this.comment) at = this.restOfLine(at);

    while (kinds[bytes[at]] !== ENDS_LINE) {
      at = bytes[at] === QUOTE ? this.quotedCell(at) : this.plainCell(at);
      if (at < 0) return false;
      if (kinds[bytes[at]] === ENDS_LINE) break;

      at = this.skipBlanks(at + 1);
      if (delimiter !== SPACE && kinds[bytes[at]] === ENDS_LINE) this.addCell(at, at);
    }

    if (this.escaped.length > 0) this.unescape();
    this.at = at + (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] === LINE_FEED ? 2 : 1);
    this.nextLine += 1 + this.breaksInQuotes;
    return true;
  }

  /** A cell that the row lacks is empty. */
  isEmpty(cell: number): boolean {
    return cell >= this.count || this.starts[cell] === this.ends[cell];
  }

  /** The number of cells up to the last that is not empty. */
  filledCount(): number {
    let count = this.count;
    while (count > 0 && this.isEmpty(count - 1)) count--;
    return count;
  }

  text(cell: number): string {
    return cell < this.count ? this.bytes.toString('utf8', this.starts[cell], this.ends[cell]) : '';
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(cell));
  }

  private isBlank(byte: number): boolean {
    return byte === SPACE || (byte === TAB && this.delimiter !== TAB);
  }

  private skipBlanks(from: number): number {
    let at = from;
    while (this.isBlank(this.bytes[at])) at++;
    return at;
  }

  private restOfLine(start: number): number {
    let at = start;
    while (this.kinds[this.bytes[at]] !== ENDS_LINE) at++;
    this.addCell(start, at);
    return at;
  }

  private plainCell(start: number): number {
    const { bytes, kinds } = this;
    let at = start;
    while (kinds[bytes[at]] === ORDINARY) at++;

    let end = at;
    while (end > start && this.isBlank(bytes[end - 1])) end--;
    this.addCell(start, end);
    return at;
  }

  /** Returns −1 if the closing quote is not in this chunk. */
  private quotedCell(open: number): number {
    const { bytes, kinds } = this;
    let breaks = 0;
    let doubled = false;

    let close = open + 1;
    for (; close < bytes.length; close++) {
      const byte = bytes[close];
      if (byte === QUOTE) {
        if (bytes[close + 1] !== QUOTE) break;
        doubled = true;
        close++;
      } else if (kinds[byte] === ENDS_LINE) {
        if (byte === LINE_FEED || bytes[close + 1] !== LINE_FEED) breaks++;
      }
    }
    if (close >= bytes.length) {
      this.escaped.length = 0;
      return -1;
    }

    const after = this.delimiter === SPACE ? close + 1 : this.skipBlanks(close + 1);
    if (kinds[bytes[after]] === ORDINARY) {
      if (breaks > 0) throw this.unclosedQuote();
      // The quotes are part of the text, as in `"Weird Al" Yankovic`.
      return this.plainCell(open);
    }

    if (doubled) this.escaped.push(this.count);
    this.breaksInQuotes += breaks;
    this.addCell(open + 1, close);
    return after;
  }

  /** In place, and so only once the row is known to be whole. */
  private unescape(): void {
    const { bytes } = this;
    for (const cell of this.escaped.splice(0)) {
      let to = this.starts[cell];
      for (let from = to; from < this.ends[cell]; from++) {
        bytes[to++] = bytes[from];
        if (bytes[from] === QUOTE) from++;
      }
      this.ends[cell] = to;
    }
  }

  private addCell(start: number, end: number): void {
    if (this.count === this.starts.length) this.widen();
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  private widen(): void {
    if (this.count >= MAX_COLUMNS) {
      throw badInput(`${this.place} has over ${MAX_COLUMNS} cells. Put each row on its own line.`);
    }
    const { starts, ends } = this;
    this.starts = new Int32Array(2 * this.count);
    this.ends = new Int32Array(2 * this.count);
    this.starts.set(starts);
    this.ends.set(ends);
  }

  private unclosedQuote(): HalographError {
    return badInput(`${this.place}: a quote is never closed. Close it, or remove it.`);
  }
}

export type DecimalMark = '.' | ',';

const MISSING = /^(|na|n\/a|#n\/a|<na>|null|none|nil|\?|-|\\n)$/i;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
const SPREADSHEET_ERROR = /^#(N\/A\b|DIV\/0!|NAME\?|(NULL|NUM|REF|SPILL|VALUE)!)/;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Thousands set off by the other mark, a space or an apostrophe. */
const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^[+-]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/,
};

/** `1,234` and `1.234` are each a fraction in some countries and an integer in others. */
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const ZERO = 0x30;
const MINUS = 0x2d;

/** The powers that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** How spreadsheets, pandas, R and databases write an absent value. */
export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

export function isNotFinite(text: string): boolean {
  return NOT_FINITE.test(text);
}

/** Whether the text starts with what a failed formula leaves in its cell. */
export function isSpreadsheetError(text: string): boolean {
  return SPREADSHEET_ERROR.test(text);
}

/** Whether the text is a fraction in some countries and a whole number in others. */
export function readsEitherWay(text: string): boolean {
  return EITHER_WAY.test(text);
}

/** Whether the text is a number under either decimal mark. */
export function isNumeric(text: string): boolean {
  return !Number.isNaN(parseNumber(text, '.')) || !Number.isNaN(parseNumber(text, ','));
}

/** The mark that these cells can only be read with, if any of them settles it. */
export function evidentMark(cells: readonly string[]): DecimalMark | undefined {
  const votes = { '.': 0, ',': 0 };
  for (const cell of cells) {
    if (!/[.,]/.test(cell) || EITHER_WAY.test(cell)) continue;
    if (!Number.isNaN(parseNumber(cell, '.'))) votes['.']++;
    else if (!Number.isNaN(parseNumber(cell, ','))) votes[',']++;
  }
  if (votes['.'] === votes[',']) return undefined;
  return votes['.'] > votes[','] ? '.' : ',';
}

/** NaN for anything but a number. Without a known mark, `1,5` is 1.5 and `1,234` is refused. */
export function parseNumber(cell: string, mark?: DecimalMark): number {
  const text = cell.trim().replace('\u2212', '-');
  if (mark !== ',' && PLAIN.test(text)) return Number(text);

  if (mark === undefined) {
    if (EITHER_WAY.test(text)) return Number.NaN;
    return parseNumber(text, GROUPED['.'].test(text) ? '.' : ',');
  }

  const groupMarks = mark === '.' ? /[,\s'’]/g : /[.\s'’]/g;
  const bare = GROUPED[mark].test(text) ? text.replace(groupMarks, '') : text;
  const pointed = mark === ',' ? bare.replace(',', '.') : bare;
  return PLAIN.test(pointed) ? Number(pointed) : Number.NaN;
}

/** `parseNumber` on bytes. The usual forms need no string; a result is good to float32. */
export function parseNumberAt(bytes: Buffer, start: number, end: number, mark?: DecimalMark) {
  const markByte = mark === ',' ? 0x2c : 0x2e;
  const negative = bytes[start] === MINUS;

  let mantissa = 0;
  let digits = 0;
  let places = -1;
  let at = negative ? start + 1 : start;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 <= 9) {
      mantissa = 10 * mantissa + digit;
      digits++;
      if (places >= 0) places++;
    } else if (bytes[at] === markByte && places < 0) {
      places = 0;
    } else {
      break;
    }
  }

  if (at < end || digits === 0 || places >= POWERS_OF_TEN.length) {
    return parseNumber(bytes.toString('utf8', start, end), mark);
  }
  const magnitude = places > 0 ? mantissa / POWERS_OF_TEN[places] : mantissa;
  return negative ? -magnitude : magnitude;
}

/** The end of a sentence that starts with the text of a cell that could not be used. */
export function whyNotNumber(text: string): string {
  if (EITHER_WAY.test(text)) return 'is a fraction or a whole number, depending on --decimal';
  return isNumeric(text) && !text.includes(',') ? 'is too large for float32' : 'is not a number';
}

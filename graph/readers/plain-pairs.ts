/**
 * Fast paths for rows of two plain cells and nothing else. Each stops before the first row of any
 * other form, which the scanner then reads in its general way.
 */
import { viewOf } from '../ids/words.js';
import { CARRIAGE_RETURN, LINE_FEED } from '../input/text.js';
import { ENDS_CELL, ENDS_LINE, ORDINARY, type RowScanner } from '../tables/row-scanner.js';
import type { EndQueue } from './end-queue.js';
import type { EdgeRows } from './graph-file.js';

const ZERO = 0x30;

/** `0,1` and a line end. */
const SHORTEST_ROW = 4;

/** Any nine digits are below 2^31. */
const MAX_DIGITS = 9;

/** Bytes up to this one can give a cell another meaning: blanks, quotes and comment marks. */
const LAST_SPECIAL = 0x25;

export function readIntegerPairs(scanner: RowScanner, edges: EdgeRows): void {
  const { bytes, delimiter } = scanner;
  const { sources, targets } = roomFor(scanner, edges);
  const view = viewOf(bytes);
  const lastWord = bytes.length - 5;
  let row = edges.length;
  let rowStart = scanner.at;
  let source = -1;

  // One cell each time round. The chunk ends with a line end, so digits cannot run off it.
  for (let at = rowStart; at <= lastWord; at++) {
    const start = at;
    let value = fourDigits(view.getInt32(at, true));
    if (value < 0) value = 0;
    else at += 4;

    let digit = view.getUint8(at) - ZERO;
    for (; digit >>> 0 <= 9; digit = view.getUint8(++at) - ZERO) {
      value = (Math.imul(10, value) + digit) | 0;
    }
    if (!isPlain(view, start, at - start)) break;

    if (source < 0) {
      if (digit !== delimiter - ZERO) break;
      source = value;
      continue;
    }

    if (digit !== LINE_FEED - ZERO) {
      if (digit !== CARRIAGE_RETURN - ZERO) break;
      if (at + 1 < bytes.length && view.getUint8(at + 1) === LINE_FEED) at++;
    }
    sources[row] = source;
    targets[row++] = value;
    source = -1;
    rowStart = at + 1;
  }
  advance(scanner, rowStart, edges, row);
}

/** @param firstName - of the first column: a row that may repeat the header is left alone */
export function readTextPairs(
  scanner: RowScanner,
  edges: EdgeRows,
  queue: EndQueue,
  firstName: Buffer,
): void {
  const { bytes, kinds } = scanner;
  const { sources, targets } = roomFor(scanner, edges);
  let row = edges.length;
  let rowStart = scanner.at;

  while (rowStart < bytes.length) {
    let middle = rowStart;
    while (kinds[bytes[middle]] === ORDINARY) middle++;
    if (kinds[bytes[middle]] !== ENDS_CELL || !isBare(bytes, rowStart, middle)) break;
    if (middle - rowStart === firstName.length && bytes[rowStart] === firstName[0]) break;

    let end = middle + 1;
    while (kinds[bytes[end]] === ORDINARY) end++;
    if (kinds[bytes[end]] !== ENDS_LINE || !isBare(bytes, middle + 1, end)) break;

    if (queue.full) queue.flush();
    sources[row] = queue.code(bytes, rowStart, middle, row);
    targets[row] = queue.code(bytes, middle + 1, end, ~row);
    row++;

    const twoBytes = bytes[end] === CARRIAGE_RETURN && bytes[end + 1] === LINE_FEED;
    rowStart = end + (twoBytes ? 2 : 1);
  }
  advance(scanner, rowStart, edges, row);
}

/** The arrays of ends, with room for every row that the rest of the chunk could hold. */
function roomFor({ bytes, at }: RowScanner, edges: EdgeRows) {
  edges.reserve(Math.ceil((bytes.length - at) / SHORTEST_ROW));
  return { sources: edges.sources.values, targets: edges.targets.values };
}

function advance(scanner: RowScanner, at: number, edges: EdgeRows, rows: number): void {
  scanner.at = at;
  scanner.nextLine += rows - edges.length;
  edges.sources.length = rows;
  edges.targets.length = rows;
}

function isBare(bytes: Buffer, start: number, end: number): boolean {
  return end > start && bytes[start] > LAST_SPECIAL && bytes[end - 1] > LAST_SPECIAL;
}

/** The value of four bytes, the first lowest in the word, or −1 unless all are digits. */
function fourDigits(word: number): number {
  // A byte that is now above 9 has its top bit set, or gets it when 0x76 is added.
  const digits = word ^ 0x30303030;
  if ((((digits + 0x76767676) | digits) & 0x80808080) !== 0) return -1;

  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (Math.imul(pairs, 100) + (pairs >> 16)) & 0xffff;
}

function isPlain(view: DataView, start: number, digits: number): boolean {
  return digits === 1 || (digits > 1 && digits <= MAX_DIGITS && view.getUint8(start) !== ZERO);
}

/**
 * Fast paths for rows of two plain cells and nothing else. Each stops before the first row of any
 * other form, which the scanner then reads in its general way.
 */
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
  edges.reserve(Math.ceil((bytes.length - scanner.at) / SHORTEST_ROW));

  const sources = edges.sources.values;
  const targets = edges.targets.values;
  let row = edges.length;
  let rowStart = scanner.at;

  // The chunk ends with a line end, so neither loop over digits can run off it.
  while (rowStart < bytes.length) {
    let at = rowStart;
    let source = 0;
    let digit = bytes[at] - ZERO;
    for (; digit >>> 0 <= 9; digit = bytes[++at] - ZERO) source = (10 * source + digit) | 0;
    if (digit !== delimiter - ZERO || !isPlain(bytes, rowStart, at)) break;

    const targetStart = ++at;
    let target = 0;
    digit = bytes[at] - ZERO;
    for (; digit >>> 0 <= 9; digit = bytes[++at] - ZERO) target = (10 * target + digit) | 0;
    if (!isPlain(bytes, targetStart, at)) break;

    if (digit !== LINE_FEED - ZERO) {
      if (digit !== CARRIAGE_RETURN - ZERO) break;
      if (at + 1 < bytes.length && bytes[at + 1] === LINE_FEED) at++;
    }
    sources[row] = source;
    targets[row++] = target;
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
  edges.reserve(Math.ceil((bytes.length - scanner.at) / SHORTEST_ROW));

  const sources = edges.sources.values;
  const targets = edges.targets.values;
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

function advance(scanner: RowScanner, at: number, edges: EdgeRows, rows: number): void {
  scanner.at = at;
  scanner.nextLine += rows - edges.length;
  edges.sources.length = rows;
  edges.targets.length = rows;
}

function isBare(bytes: Buffer, start: number, end: number): boolean {
  return end > start && bytes[start] > LAST_SPECIAL && bytes[end - 1] > LAST_SPECIAL;
}

function isPlain(bytes: Buffer, start: number, end: number): boolean {
  const length = end - start;
  return length === 1 || (length > 1 && length <= MAX_DIGITS && bytes[start] !== ZERO);
}

import { CARRIAGE_RETURN, LINE_FEED } from '../input/text.js';
import type { RowScanner } from '../tables/row-scanner.js';
import type { EdgeRows } from './graph-file.js';

const ZERO = 0x30;

/** `0,1` and a line end. */
const SHORTEST_ROW = 4;

/** Any nine digits are below 2^31. */
const MAX_DIGITS = 9;

/**
 * The fast path for rows of two plain integers and nothing else. It stops before the first row of
 * any other form, which the scanner then reads in its general way.
 */
export function readIntegerPairs(scanner: RowScanner, edges: EdgeRows): void {
  const { bytes, delimiter } = scanner;
  edges.reserve(Math.ceil((bytes.length - scanner.at) / SHORTEST_ROW));

  const sources = edges.sources.values;
  const targets = edges.targets.values;
  const firstRow = edges.length;
  let row = firstRow;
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

  scanner.at = rowStart;
  scanner.nextLine += row - firstRow;
  edges.sources.length = row;
  edges.targets.length = row;
}

function isPlain(bytes: Buffer, start: number, end: number): boolean {
  const length = end - start;
  return length === 1 || (length > 1 && length <= MAX_DIGITS && bytes[start] !== ZERO);
}

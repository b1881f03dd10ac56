/**
 * Hashes and compares ranges of bytes four at a time. The last word of a range overlaps the one
 * before it, so nothing outside the range is read.
 */
import { mix } from '../random.js';

/** Drawn for each process, so that a file cannot be tuned to collide. Numbering ignores it. */
const HASH_SEED = (Math.random() * 2 ** 32) | 0;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

export function hashOf(view: DataView, start: number, end: number): number {
  let hash = HASH_SEED ^ (end - start);
  for (let at = start; at + 4 < end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return mix(hash ^ lastWord(view, start, end));
}

export function sameBytes(
  a: DataView,
  aStart: number,
  b: DataView,
  bStart: number,
  length: number,
) {
  let difference = lastWord(a, aStart, aStart + length) ^ lastWord(b, bStart, bStart + length);
  for (let i = 0; i + 4 < length; i += 4) {
    difference |= a.getInt32(aStart + i, true) ^ b.getInt32(bStart + i, true);
  }
  return difference === 0;
}

function lastWord(view: DataView, start: number, end: number): number {
  if (end - start >= 4) return view.getInt32(end - 4, true);

  let word = 0;
  for (let at = start; at < end; at++) word = (word << 8) | view.getUint8(at);
  return word << 8;
}

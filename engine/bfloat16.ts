/** Floats cut to their upper 16 bits, which keep the range and about three digits. */

const HALF = 0x8000;
const UPPER = -0x10000;

const wordsOf = (values: Float32Array): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, values.length);

/** Rounds to the nearest, in place: the halves end up in the first half of the memory. */
export function packHalves(values: Float32Array): void {
  const words = wordsOf(values);
  const pairs = words.length >> 1;
  for (let i = 0; i < pairs; i++) {
    words[i] = ((words[2 * i] + HALF) >>> 16) | ((words[2 * i + 1] + HALF) & UPPER);
  }
  if (words.length % 2 === 1) words[pairs] = (words[2 * pairs] + HALF) >>> 16;
}

/** @param bytes - start on a word */
export function unpackHalves({ buffer, byteOffset, length }: Uint8Array, into: Float32Array): void {
  const words = wordsOf(into);
  const pairs = new Int32Array(buffer, byteOffset, length >> 2);
  for (let i = 0; i < pairs.length; i++) {
    words[2 * i] = pairs[i] << 16;
    words[2 * i + 1] = pairs[i] & UPPER;
  }
  if (length % 4 === 0) return;
  words[2 * pairs.length] = new Uint16Array(buffer, byteOffset + length - 2, 1)[0] << 16;
}

/**
 * Counter-based randomness: a draw is a pure function of a key and two counters, so it does not
 * depend on which worker asks or in what order. The native kernels compute the same bits.
 */

/** A bijection on 32 bits with full avalanche (the constants of Wellons's `lowbias32`). */
export function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return x ^ (x >>> 16);
}

/** The key of an independent stream, as a signed 32-bit integer. */
export function deriveKey(key: number, counter: number): number {
  return mix((mix(key ^ 0x5bd1e995) + Math.imul(counter, 0x9e3779b9)) | 0);
}

/** The key of the stream that serves one named purpose. */
export function namedKey(key: number, purpose: string): number {
  let derived = key;
  for (let i = 0; i < purpose.length; i++) derived = deriveKey(derived, purpose.charCodeAt(i));
  return derived;
}

/** Uniform on [0, 1), in steps of 2^-32. */
export function uniform(key: number, row: number, column: number): number {
  return (deriveKey(deriveKey(key, row), column) >>> 0) / 2 ** 32;
}

/** Standard normal, by the Box-Muller transform. */
export function normal(key: number, row: number, column: number): number {
  const radius = Math.sqrt(-2 * Math.log(1 - uniform(key, row, 2 * column)));
  return radius * Math.cos(2 * Math.PI * uniform(key, row, 2 * column + 1));
}

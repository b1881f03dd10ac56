/** Floats cut to their upper 16 bits, which keep the range and about three digits. */

/** Rounds to the nearest, in place: the halves end up in the first half of the memory. */
export function packHalves(values: Float32Array): void {
  const words = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(values.buffer, values.byteOffset, values.length);
  for (let i = 0; i < words.length; i++) halves[i] = (words[i] + 0x8000) >>> 16;
}

export function unpackHalves(halves: Uint16Array, into: Float32Array): void {
  const words = new Int32Array(into.buffer, into.byteOffset, into.length);
  for (let i = 0; i < halves.length; i++) words[i] = halves[i] << 16;
}

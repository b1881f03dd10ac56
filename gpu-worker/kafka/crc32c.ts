const POLYNOMIAL = 0x82f63b78;

/** Entry `256 k + b` is the remainder of byte b followed by k zero bytes. */
const TABLE = new Int32Array(8 * 256);
for (let entry = 0; entry < TABLE.length; entry++) {
  let remainder = entry < 256 ? entry : TABLE[entry - 256];
  for (let bit = 0; bit < 8; bit++)
    remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  TABLE[entry] = remainder;
}

/** The Castagnoli checksum, which zlib lacks, eight bytes at a time. */
export function crc32c(bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const whole = bytes.length & ~7;
  let crc = -1;

  for (let at = 0; at < whole; at += 8) {
    crc = fold(crc ^ words.getInt32(at, true), 1024) ^ fold(words.getInt32(at + 4, true), 0);
  }
  for (let at = whole; at < bytes.length; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}

function fold(word: number, base: number): number {
  return (
    TABLE[base + 768 + (word & 255)] ^
    TABLE[base + 512 + ((word >>> 8) & 255)] ^
    TABLE[base + 256 + ((word >>> 16) & 255)] ^
    TABLE[base + (word >>> 24)]
  );
}

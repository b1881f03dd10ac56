const QUOTE = 0x22;
const BACKSLASH = 0x5c;

const WORD = /^(NaN|-?Infinity)/;
const LONGEST_WORD = '-Infinity'.length;
const [MINUS, CAPITAL_I, CAPITAL_N] = Buffer.from('-IN');

/** Python's `json` writes NaN and Infinity, which JSON does not have. They become strings. */
export async function* quoteNonFinite(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let inString = false;
  let held: Buffer = Buffer.alloc(0);

  /** Rewrites the bytes up to about `limit`, and holds the rest back. */
  function rewrite(bytes: Buffer, limit: number): Buffer {
    const pieces: Buffer[] = [];
    let copied = 0;
    let at = 0;

    // A character is never cut in two.
    for (; at < limit || (bytes[at] & 0xc0) === 0x80; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        inString = !inString;
      } else if (inString) {
        if (byte === BACKSLASH) at++;
      } else if (byte === CAPITAL_N || byte === CAPITAL_I || byte === MINUS) {
        const word = WORD.exec(bytes.toString('latin1', at, at + LONGEST_WORD))?.[0];
        if (!word) continue;

        pieces.push(bytes.subarray(copied, at), Buffer.from(`"${word}"`));
        copied = at + word.length;
        at = copied - 1;
      }
    }
    held = bytes.subarray(at);
    return Buffer.concat([...pieces, bytes.subarray(copied, at)]);
  }

  for await (const chunk of chunks) {
    const bytes = Buffer.concat([held, chunk]);
    yield rewrite(bytes, bytes.length - LONGEST_WORD);
  }
  yield rewrite(held, held.length);
}

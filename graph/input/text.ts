/** Text in any encoding becomes UTF-8 here, so that every parser can work on bytes. */
import { isAscii, isUtf8 } from 'node:buffer';
import { badInput, quote } from '../errors.js';
import type { ReadContext } from './context.js';
import type { Input } from './input.js';
import { MAX_LINE_BYTES } from './limits.js';

export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;

const WINDOWS_1252 = 'windows-1252';

/** Bytes 0x80 to 0x9f, which some Node releases decode as Latin-1's control codes. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The start of the text, decoded well enough to recognise a format. */
export function headText({ head }: Input): string {
  const encoding = markedEncoding(head) ?? 'utf-8';
  return new TextDecoder(encoding).decode(head.subarray(0, 1 << 16));
}

/** Valid UTF-8 without a byte-order mark, cut between characters. */
export async function* utf8Chunks(
  input: Input,
  context: ReadContext,
  declared?: string,
): AsyncGenerator<Buffer> {
  const label = markedEncoding(input.head) ?? context.options.encoding ?? declared;
  const chunks = label === undefined ? guessed(input, context) : transcoded(input, label);

  for await (const chunk of chunks) {
    if (chunk.includes(0)) {
      throw badInput(
        `${input.name} holds binary data where text was expected. Check that it is the right ` +
          'file; unpack an archive, and save a spreadsheet as CSV.',
      );
    }
    yield chunk;
  }
}

/** UTF-8 cut between lines. Every chunk ends with a line end, which scanners rely on. */
export async function* lineChunks(input: Input, context: ReadContext): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let pendingBytes = 0;

  for await (const chunk of utf8Chunks(input, context)) {
    const end = endOfLastLine(chunk);
    if (end > 0) {
      // Only the line that straddles two chunks is copied.
      const joint = pendingBytes > 0 ? chunk.indexOf(LINE_FEED) + 1 || end : 0;
      if (joint > 0) yield Buffer.concat([...pending, chunk.subarray(0, joint)]);
      if (joint < end) yield chunk.subarray(joint, end);
      pending = [];
      pendingBytes = 0;
    }

    pending.push(chunk.subarray(end));
    pendingBytes += chunk.length - end;
    if (pendingBytes > MAX_LINE_BYTES) {
      throw badInput(
        `${input.name} has a line of more than ${MAX_LINE_BYTES >> 20} MiB. ` +
          'Check that it is the right file, with one row on each line.',
      );
    }
  }
  if (pendingBytes > 0) yield Buffer.concat([...pending, Buffer.of(LINE_FEED)]);
}

/** A carriage return at the very end does not count: its line feed may be in the next chunk. */
function endOfLastLine(chunk: Buffer): number {
  const feed = chunk.lastIndexOf(LINE_FEED);
  return 1 + (feed >= 0 ? feed : chunk.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN));
}

/** By a byte-order mark, or by the zero bytes that UTF-16 gives to ASCII. */
function markedEncoding(head: Buffer): string | undefined {
  const [first, second, third, fourth] = head;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first && second === 0 && third && fourth === 0) return 'utf-16le';
  if (first === 0 && second && third === 0 && fourth) return 'utf-16be';
  return undefined;
}

async function* transcoded(input: Input, label: string): AsyncGenerator<Buffer> {
  const decoder = decoderFor(label);
  const decode = (chunk?: Buffer): Buffer => {
    if (chunk && decoder.encoding === WINDOWS_1252) return fromWindows1252(chunk);
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (error) {
      const remedy = 'Save it again as UTF-8, or name its encoding with --encoding.';
      throw badInput(`${input.name} is not valid ${decoder.encoding}. ${remedy}`, error);
    }
  };

  for await (const chunk of input.chunks) yield decode(chunk);
  yield decode();
}

function decoderFor(label: string) {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch (error) {
    const remedy = 'Give --encoding a name such as utf-8, windows-1251 or shift_jis.';
    throw badInput(`The encoding ${quote(label)} is unknown. ${remedy}`, error);
  }
}

/** UTF-8 if it is valid, and otherwise Windows-1252, which agrees with it on all ASCII so far. */
async function* guessed(input: Input, { notes }: ReadContext): AsyncGenerator<Buffer> {
  let encoding: 'utf-8' | typeof WINDOWS_1252 | undefined;
  let offset = 0;

  for await (const chunk of wholeCharacters(input.chunks)) {
    if (encoding === undefined && !isAscii(chunk)) {
      encoding = isUtf8(chunk) || hasUtf8Letters(chunk) ? 'utf-8' : WINDOWS_1252;
      if (encoding === WINDOWS_1252) {
        notes.push(`${input.name} is not UTF-8 and was read as Windows-1252 (see --encoding).`);
      }
    }

    if (encoding === 'utf-8' && !isUtf8(chunk)) {
      const at = offset + Buffer.byteLength(chunk.toString().split('\ufffd')[0]);
      throw badInput(
        `${input.name}, byte ${at}: the text is UTF-8 only in part. ` +
          'Save it again as UTF-8, or name its encoding with --encoding.',
      );
    }
    offset += chunk.length;
    yield encoding === WINDOWS_1252 ? fromWindows1252(chunk) : chunk;
  }
}

/** Whether most of the non-ASCII is valid UTF-8, which a code page hardly ever is by chance. */
function hasUtf8Letters(chunk: Buffer): boolean {
  const foreign = chunk.toString().match(/\P{ASCII}/gu) ?? [];
  return 2 * foreign.filter((character) => character === '\ufffd').length <= foreign.length;
}

/** Holds back the last bytes of a chunk if they may be an unfinished UTF-8 character. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);

  for await (const next of chunks) {
    const chunk = held.length > 0 ? Buffer.concat([held, next]) : next;
    let lead = chunk.length - 1;
    while (lead > chunk.length - 4 && (chunk[lead] & 0xc0) === 0x80) lead--;

    const end = chunk[lead] >= 0xc0 ? lead : chunk.length;
    held = chunk.subarray(end);
    yield chunk.subarray(0, end);
  }
  yield held;
}

function fromWindows1252(chunk: Buffer): Buffer {
  const extra = (character: string): string => WINDOWS_1252_EXTRAS[character.charCodeAt(0) - 0x80];
  return Buffer.from(chunk.toString('latin1').replace(/[\x80-\x9f]/g, extra));
}

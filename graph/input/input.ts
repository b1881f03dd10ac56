import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { addAbortSignal, pipeline, Readable } from 'node:stream';
import { badInput } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import { checkCancelled, type ReadControl } from './context.js';
import { checkExpansion } from './limits.js';

const STANDARD_INPUT = '-';

const CHUNK_BYTES = 1 << 20;
const HEAD_BYTES = 1 << 16;

const FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist. Check the path',
  ENOTDIR: 'does not exist. Check the path',
  ENAMETOOLONG: 'does not exist. Check the path',
  ELOOP: 'is a loop of links. Check the path',
  EACCES: 'cannot be read: permission is denied. Change its permissions',
  EISDIR: 'is a folder. Name a file inside it',
  Z_BUF_ERROR: 'is truncated: its gzip data ends early. Copy or download it again',
  Z_DATA_ERROR: 'is damaged: its gzip data is not valid. Copy or download it again',
};

/** The bytes of a file or of standard input, with any gzip taken off. They can be read once. */
export interface Input {
  /** For messages. */
  readonly name: string;
  /** Present where the bytes lie on disk as they are, so that they can be read in place. */
  readonly plain?: { readonly path: string; readonly size: number };
  /** The first 64 KiB or more, for recognising the content. `chunks` yields it too. */
  readonly head: Buffer;
  readonly headIsAll: boolean;
  /** The reader may change them. */
  readonly chunks: AsyncIterable<Buffer>;
}

/** Opens `path` for the length of `use`, and turns failures to read it into clear errors. */
export async function withInput<T>(
  path: string,
  control: ReadControl,
  use: (input: Input) => Promise<T>,
): Promise<T> {
  const name = path === STANDARD_INPUT ? 'standard input' : path;
  let stream: Readable | undefined;

  try {
    const source = await openSource(path);
    stream = control.signal ? addAbortSignal(control.signal, source.stream) : source.stream;

    const raw = await peek(metered(stream, basename(name), source.size, control));
    const gzip = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
    const content = gzip ? await peek(gunzip(raw.chunks, name)) : raw;
    if (content.head.length === 0) throw badInput(`${name} is empty. Check how it was made.`);

    const plain = gzip || source.size === undefined ? undefined : { path, size: source.size };
    return await use({ name, plain, ...content });
  } catch (error) {
    checkCancelled(control);
    const failure = FAILURES[(error as NodeJS.ErrnoException).code ?? ''];
    throw failure ? badInput(`${name} ${failure}.`, error) : error;
  } finally {
    stream?.destroy();
  }
}

/** For formats that cannot be read in one pass. */
export async function readAll(input: Pick<Input, 'chunks' | 'plain'>): Promise<Buffer> {
  const bytes = new GrowingArray(Uint8Array);
  bytes.reserve(input.plain?.size ?? 0);
  for await (const chunk of input.chunks) bytes.append(chunk);
  return Buffer.from(bytes.values.buffer, 0, bytes.length);
}

/** Gathers a head from `chunks`, which are then offered again from their start. */
export async function peek(
  chunks: AsyncIterable<Buffer>,
  enough = (head: Buffer): boolean => head.length >= HEAD_BYTES,
): Promise<Pick<Input, 'head' | 'headIsAll' | 'chunks'>> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  let headIsAll = false;

  while (!headIsAll && !enough(head)) {
    const next = await iterator.next();
    if (next.done) headIsAll = true;
    else head = Buffer.concat([head, next.value]);
  }

  async function* again(): AsyncGenerator<Buffer> {
    yield head;
    if (!headIsAll) yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, headIsAll, chunks: again() };
}

async function openSource(path: string): Promise<{ stream: Readable; size?: number }> {
  if (path === STANDARD_INPUT) return { stream: process.stdin };

  const file = await open(path);
  const status = await file.stat();
  const stream = file.createReadStream({ highWaterMark: CHUNK_BYTES });
  return { stream, size: status.isFile() ? status.size : undefined };
}

async function* metered(
  stream: Readable,
  name: string,
  size: number | undefined,
  control: ReadControl,
): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const chunk of stream) {
    done += chunk.length;
    if (size) control.onProgress?.({ phase: `reading ${name}`, done, total: size });
    yield chunk;
  }
}

async function* gunzip(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  const inflater = createGunzip({ chunkSize: CHUNK_BYTES });

  // A failure anywhere in the pipeline destroys the inflater, and so reaches the loop below.
  pipeline(Readable.from(chunks, { highWaterMark: 1 }), inflater, () => undefined);

  let unpacked = 0;
  for await (const chunk of inflater) {
    unpacked += chunk.length;
    checkExpansion(name, inflater.bytesWritten, unpacked);
    yield chunk;
  }
}

/** Whole files as streams of chunks, in flat memory. */
import { open } from 'node:fs/promises';
import { badInput } from '../../graph/errors.js';
import type { FileChunk } from '../../proto/generated/v1.js';

/** grpc-js is fastest near this size, and about half as fast at 16 MiB. */
export const CHUNK_BYTES = 1 << 20;

export interface ByteRange {
  readonly offset?: number;
  /** All the rest if it is zero or absent. */
  readonly length?: number;
}

export async function* fileChunks(
  path: string,
  { offset = 0, length }: ByteRange = {},
): AsyncGenerator<FileChunk> {
  const file = await open(path);
  try {
    const rest = Math.max(0, (await file.stat()).size - offset);
    const size = Math.min(length || rest, rest);
    let position = 0;
    do {
      const data = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - position));
      const { bytesRead } = await file.read(data, 0, data.length, offset + position);
      if (bytesRead < data.length) throw new Error(`${path} shrank while it was being read.`);

      yield { data, totalBytes: position === 0 ? size : 0 };
      position += bytesRead;
    } while (position < size);
  } finally {
    await file.close();
  }
}

/** The bytes of a streamed file. Throws unless there are exactly as many as were announced. */
export async function* fileBytes(chunks: AsyncIterable<FileChunk>): AsyncGenerator<Uint8Array> {
  let remaining: number | undefined;
  for await (const { data, totalBytes } of chunks) {
    remaining = (remaining ?? totalBytes) - data.length;
    if (remaining < 0) break;
    yield data;
  }
  if (remaining !== 0) throw badInput('A file was not of the size announced. Send it again.');
}

interface UploadMessage {
  readonly chunk?: FileChunk | null;
}

export interface Upload<Message> {
  /** The message that says what the file is. */
  readonly first: Message;
  readonly totalBytes: number;
  readonly bytes: AsyncIterable<Uint8Array>;
}

/** Reads only an upload's first message, so that it can be refused before any more is sent. */
export async function beginUpload<Message extends UploadMessage>(
  messages: AsyncIterable<Message>,
): Promise<Upload<Message>> {
  const iterator = messages[Symbol.asyncIterator]();
  const head = await iterator.next();
  if (head.done || !head.value.chunk) throw badInput('An upload must begin with a chunk.');

  async function* chunks(): AsyncGenerator<FileChunk> {
    for (let next: IteratorResult<Message> = head; !next.done; next = await iterator.next()) {
      if (next.value.chunk) yield next.value.chunk;
    }
  }
  return { first: head.value, totalBytes: head.value.chunk.totalBytes, bytes: fileBytes(chunks()) };
}

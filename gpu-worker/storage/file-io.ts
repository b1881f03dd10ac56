/** Blocking, positioned reads and writes of any size, for threads that have nothing else to do. */
import { closeSync, openSync, readSync, writeSync } from 'node:fs';

/** One system call moves less than 2 GiB. */
const LARGEST_CALL = 1 << 30;

function piece(view: ArrayBufferView, from: number): Uint8Array {
  const length = Math.min(LARGEST_CALL, view.byteLength - from);
  return new Uint8Array(view.buffer, view.byteOffset + from, length);
}

export function readAt(file: number, target: ArrayBufferView, position: number): void {
  for (let done = 0; done < target.byteLength; ) {
    const bytes = piece(target, done);
    const count = readSync(file, bytes, 0, bytes.length, position + done);
    if (count === 0) throw new Error('A file ended early: it was changed while in use.');
    done += count;
  }
}

export function writeAt(file: number, source: ArrayBufferView, position: number): void {
  for (let done = 0; done < source.byteLength; ) {
    const bytes = piece(source, done);
    done += writeSync(file, bytes, 0, bytes.length, position + done);
  }
}

export function withFile<Result>(
  path: string,
  flags: 'r' | 'w',
  use: (file: number) => Result,
): Result {
  return withFiles([path], flags, ([file]) => use(file));
}

export function withFiles<Result>(
  paths: readonly string[],
  flags: 'r' | 'w',
  use: (files: number[]) => Result,
): Result {
  const files: number[] = [];
  try {
    for (const path of paths) files.push(openSync(path, flags));
    return use(files);
  } finally {
    for (const file of files) closeSync(file);
  }
}

/** Small enough to stay in the L2 cache between a read and the copy that follows it. */
export const BLOCK_BYTES = 256 << 10;

/** Reads a range of a file a block at a time, for copying out in pieces of any size. */
export class BlockReader {
  private readonly block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  private start = 0;
  private end = 0;

  constructor(
    private readonly file: number,
    private position: number,
    private remaining: number,
  ) {}

  copyTo(writer: BlockWriter, bytes: number): void {
    for (let left = bytes; left > 0; ) {
      if (this.start === this.end) this.refill();

      const count = Math.min(left, this.end - this.start);
      writer.append(this.block, this.start, this.start + count);
      this.start += count;
      left -= count;
    }
  }

  private refill(): void {
    if (this.remaining === 0) throw new Error('A stored file has fewer rows than it should.');

    this.start = 0;
    this.end = Math.min(BLOCK_BYTES, this.remaining);
    readAt(this.file, this.block.subarray(0, this.end), this.position);
    this.position += this.end;
    this.remaining -= this.end;
  }
}

/** Gathers small pieces into blocks. Call `flush` after the last. */
export class BlockWriter {
  private readonly block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  private length = 0;

  constructor(
    private readonly file: number,
    private position: number,
  ) {}

  append(source: Buffer, start: number, end: number): void {
    for (let from = start; from < end; ) {
      const count = source.copy(this.block, this.length, from, end);
      from += count;
      this.length += count;
      if (this.length === BLOCK_BYTES) this.flush();
    }
  }

  flush(): void {
    writeAt(this.file, this.block.subarray(0, this.length), this.position);
    this.position += this.length;
    this.length = 0;
  }
}

/** Visits each stretch [first, end) of consecutive nodes in one part, which one copy can move. */
export function forEachRun(
  partOf: Int32Array,
  visit: (part: number, first: number, end: number) => void,
): void {
  for (let first = 0, end = 1; first < partOf.length; first = end++) {
    while (end < partOf.length && partOf[end] === partOf[first]) end++;
    visit(partOf[first], first, end);
  }
}

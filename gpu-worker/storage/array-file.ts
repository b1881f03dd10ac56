/**
 * The container of every binary file in a store: named typed arrays under a JSON header.
 *
 *     "HALOGRAF" | header bytes (uint32) | header | arrays, each at a multiple of 64 bytes
 *
 * Numbers are little-endian. A file may come from a client, so nothing in it is trusted.
 */
import { fstatSync } from 'node:fs';
import { badInput, HalographError } from '../../graph/errors.js';
import { readAt, withFile, writeAt } from './file-io.js';

const MAGIC = 'HALOGRAF';
const VERSION = 1;
const PREFIX_BYTES = MAGIC.length + 4;
const LARGEST_HEADER = 64 << 20;
const ALIGNMENT = 64;

const TYPES = { int32: Int32Array, float32: Float32Array, uint8: Uint8Array };

interface Arrays {
  int32: Int32Array;
  float32: Float32Array;
  uint8: Uint8Array;
}

export type StoredArray = Arrays[keyof Arrays];

export interface ArrayShape {
  readonly name: string;
  readonly type: keyof Arrays;
  readonly length: number;
}

interface Header {
  readonly kind: string;
  readonly version: number;
  readonly meta: Readonly<Record<string, unknown>>;
  readonly arrays: readonly ArrayShape[];
}

const align = (position: number): number => Math.ceil(position / ALIGNMENT) * ALIGNMENT;
const bytesOf = ({ type, length }: ArrayShape): number => TYPES[type].BYTES_PER_ELEMENT * length;

function positionsOf(headerBytes: number, arrays: readonly ArrayShape[]): number[] {
  let end = PREFIX_BYTES + headerBytes;
  return arrays.map((array) => {
    const start = array.length > 0 ? align(end) : end;
    end = start + bytesOf(array);
    return start;
  });
}

/** Writes the header alone, and returns where each array belongs. */
export function writeHeader(
  file: number,
  kind: string,
  meta: object,
  arrays: readonly ArrayShape[],
): number[] {
  const header = Buffer.from(JSON.stringify({ kind, version: VERSION, meta, arrays }));
  const prefix = Buffer.alloc(PREFIX_BYTES, MAGIC);
  prefix.writeUInt32LE(header.length, MAGIC.length);

  writeAt(file, Buffer.concat([prefix, header]), 0);
  return positionsOf(header.length, arrays);
}

export function writeArrayFile(
  path: string,
  kind: string,
  meta: object,
  arrays: Readonly<Record<string, StoredArray | undefined>>,
): void {
  const present = Object.entries(arrays).flatMap(([name, values]) =>
    values ? [{ name, values }] : [],
  );
  const shapes = present.map(({ name, values }) => ({
    name,
    type: typeOf(values),
    length: values.length,
  }));

  withFile(path, 'w', (file) => {
    for (const [index, position] of writeHeader(file, kind, meta, shapes).entries()) {
      writeAt(file, present[index].values, position);
    }
  });
}

function typeOf(values: StoredArray): keyof Arrays {
  if (values instanceof Int32Array) return 'int32';
  return values instanceof Float32Array ? 'float32' : 'uint8';
}

export class DamagedFile extends HalographError {}

/** Opening one reads and checks its header. Arrays are read when asked for. */
export class ArrayFile {
  readonly meta: Header['meta'];
  private readonly arrays = new Map<string, ArrayShape & { position: number }>();

  constructor(
    readonly path: string,
    private readonly kind: string,
  ) {
    this.meta = withFile(path, 'r', (file) => this.readHeader(file));
  }

  get names(): string[] {
    return [...this.arrays.keys()];
  }

  has(name: string): boolean {
    return this.arrays.has(name);
  }

  locate(name: string, type: keyof Arrays): { position: number; length: number } {
    const array = this.arrays.get(name);
    if (array?.type !== type) throw this.damaged(`it has no ${type} array "${name}"`);
    return array;
  }

  /** @param length - the length that it must have, if that is known */
  read<Type extends keyof Arrays>(name: string, type: Type, length?: number): Arrays[Type] {
    const array = this.locate(name, type);
    if (length !== undefined && array.length !== length) {
      throw this.damaged(`"${name}" has ${array.length} entries where ${length} are due`);
    }

    const values = new TYPES[type](array.length);
    withFile(this.path, 'r', (file) => readAt(file, values, array.position));
    return values as Arrays[Type];
  }

  readIfPresent<Type extends keyof Arrays>(
    name: string,
    type: Type,
    length?: number,
  ): Arrays[Type] | undefined {
    return this.has(name) ? this.read(name, type, length) : undefined;
  }

  /** A whole number of the header's metadata. */
  count(name: string): number {
    const value = this.meta[name];
    if (!isCount(value)) throw this.damaged(`"${name}" is not a count`);
    return value;
  }

  damaged(reason: string): DamagedFile {
    const message = `The stored ${this.kind} file is damaged: ${reason}. Submit the data again.`;
    return new DamagedFile('bad-input', message);
  }

  private readHeader(file: number): Header['meta'] {
    const { size } = fstatSync(file);
    const prefix = Buffer.alloc(PREFIX_BYTES);
    if (size >= PREFIX_BYTES) readAt(file, prefix, 0);
    if (prefix.toString('latin1', 0, MAGIC.length) !== MAGIC) throw this.damaged('no signature');

    const headerBytes = prefix.readUInt32LE(MAGIC.length);
    if (headerBytes > Math.min(LARGEST_HEADER, size - PREFIX_BYTES)) {
      throw this.damaged('its header is cut short');
    }
    const text = Buffer.alloc(headerBytes);
    readAt(file, text, PREFIX_BYTES);

    const { meta, arrays } = this.parseHeader(text.toString());
    for (const [index, position] of positionsOf(headerBytes, arrays).entries()) {
      if (position + bytesOf(arrays[index]) > size) throw this.damaged('it is cut short');
      this.arrays.set(arrays[index].name, { ...arrays[index], position });
    }
    return meta;
  }

  private parseHeader(text: string): Header {
    let header: Header;
    try {
      header = Object(JSON.parse(text));
    } catch {
      throw this.damaged('its header is not JSON');
    }

    checkVersion(`The stored ${this.kind} file`, header.version, VERSION);
    if (header.kind !== this.kind) throw this.damaged('it holds something else');
    if (!header.meta || !Array.isArray(header.arrays) || !header.arrays.every(isShape)) {
      throw this.damaged('its header is malformed');
    }
    return header;
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function isShape(array: ArrayShape | null): boolean {
  return (
    typeof array?.name === 'string' && Object.hasOwn(TYPES, array.type) && isCount(array.length)
  );
}

export function checkVersion(what: string, found: unknown, known: number): void {
  if (typeof found === 'number' && found > known) {
    throw badInput(
      `${what} has format version ${found}, and this release reads up to ${known}. ` +
        'Upgrade Halograph.',
    );
  }
}

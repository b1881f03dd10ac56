import { badInput } from '../errors.js';
import { type Input, readAll } from '../input/input.js';
import { checkNpySize, type NpyHeader, parseNpyHeader } from './npy-header.js';

export type Numbers = ArrayLike<number> & Iterable<number>;

const VIEWS: Readonly<Record<string, new (buffer: ArrayBuffer) => Numbers>> = {
  b1: Uint8Array,
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** Values of any NumPy type and byte order, in the order in which they are stored. */
export class NpyArray {
  readonly shape: readonly number[];
  readonly length: number;
  /** Aligned and little-endian. */
  private readonly buffer: ArrayBuffer;
  private decoded?: Numbers;

  /** @param values - all of the array's values, or any run of whole ones */
  constructor(
    readonly place: string,
    readonly header: NpyHeader,
    values: Uint8Array,
  ) {
    this.shape = header.shape;
    this.length = values.length / header.itemBytes;
    this.buffer = new Uint8Array(values).buffer;
    if (header.bigEndian) swapBytes(Buffer.from(this.buffer), header);
  }

  static parse(place: string, bytes: Buffer): NpyArray {
    const header = parseNpyHeader(place, bytes);
    checkNpySize(place, header, bytes.length);
    return new NpyArray(place, header, bytes.subarray(header.byteOffset));
  }

  static async read(input: Input): Promise<NpyArray> {
    return NpyArray.parse(input.name, await readAll(input));
  }

  get isText(): boolean {
    return this.header.kind === 'U' || this.header.kind === 'S';
  }

  /** Where the value of a row and a column of a matrix is stored. */
  indexOf(row: number, column: number): number {
    const [rows, columns = 1] = this.shape;
    return this.header.columnMajor ? column * rows + row : row * columns + column;
  }

  /** Integers beyond 2^53 are rounded; `exact` keeps them. */
  numbers(): Numbers {
    if (this.isText) throw badInput(`${this.place} holds text. Save an array of numbers.`);
    this.decoded ??= decode(this.buffer, this.header);
    return this.decoded;
  }

  exact(index: number): string | number | bigint {
    const { kind, itemBytes } = this.header;
    if (this.isText)
      return decodeText(Buffer.from(this.buffer, index * itemBytes, itemBytes), kind);

    const value = this.numbers()[index];
    if (kind === 'f' || Number.isSafeInteger(value)) return value;
    return new (kind === 'i' ? BigInt64Array : BigUint64Array)(this.buffer, 8 * index, 1)[0];
  }
}

function swapBytes(bytes: Buffer, { kind, itemBytes }: NpyHeader): void {
  const size = kind === 'U' ? 4 : kind === 'S' ? 1 : itemBytes;
  if (size === 2) bytes.swap16();
  if (size === 4) bytes.swap32();
  if (size === 8) bytes.swap64();
  if (size === 16)
    for (let at = 0; at < bytes.length; at += 16) bytes.subarray(at, at + 16).reverse();
}

function decode(buffer: ArrayBuffer, { kind, itemBytes }: NpyHeader): Numbers {
  const View = VIEWS[`${kind}${itemBytes}`];
  if (View) return new View(buffer);

  const values = new Float64Array(buffer.byteLength / itemBytes);
  if (itemBytes === 2) {
    const halves = new Uint16Array(buffer);
    for (let i = 0; i < values.length; i++) values[i] = fromHalf(halves[i]);
  } else if (itemBytes === 16) {
    const words = new Uint32Array(buffer);
    for (let i = 0; i < values.length; i++) values[i] = fromExtended(words, 4 * i);
  } else {
    const low = new Uint32Array(buffer);
    const high = kind === 'i' ? new Int32Array(buffer) : low;
    for (let i = 0; i < values.length; i++) values[i] = high[2 * i + 1] * 2 ** 32 + low[2 * i];
  }
  return values;
}

/** IEEE 754 binary16: a sign, 5 bits of exponent with a bias of 15, and 10 of fraction. */
function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  const sign = bits >> 15 ? -1 : 1;

  if (exponent === 0x1f) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return (sign * (exponent ? (0x400 + fraction) * (1 << (exponent - 1)) : fraction)) / 2 ** 24;
}

/** The `longdouble` of x86: 64 bits of significand, then 15 of exponent and a sign. */
function fromExtended(words: Uint32Array, at: number): number {
  const significand = words[at + 1] / 2 ** 31 + words[at] / 2 ** 63;
  const sign = words[at + 2] & 0x8000 ? -1 : 1;
  return sign * significand * 2 ** ((words[at + 2] & 0x7fff) - 16383);
}

/** Both kinds are padded with zeros. `U` is UTF-32. */
function decodeText(bytes: Buffer, kind: string): string {
  if (kind === 'S') return bytes.toString().split('\0')[0];

  const points = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const character = (point: number) => String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  return Array.from(points, character).join('').split('\0')[0];
}

import type { FileHandle } from 'node:fs/promises';
import { GrowingArray } from '../growing-array.js';

const FLUSH_BYTES = 1 << 20;
const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const EXPONENT = 0x65;

/** Nine significant digits tell any two float32 values apart. */
const NINE_DIGITS = 1e8;

const MAX_POWER = 60;
const POWERS = Float64Array.from({ length: 2 * MAX_POWER }, (_, i) => Number(`1e${i - MAX_POWER}`));
const powerOfTen = (power: number): number => POWERS[power + MAX_POWER];

/** Formats text and numbers straight into bytes, without a string for each. */
export class TextBuffer {
  private readonly bytes = new GrowingArray(Uint8Array);

  /** @param file - where `flush` writes */
  constructor(private readonly file?: FileHandle) {}

  get full(): boolean {
    return this.bytes.length >= FLUSH_BYTES;
  }

  async flush(): Promise<void> {
    await this.file?.writeFile(this.bytes.view());
    this.bytes.length = 0;
  }

  /** Empties the buffer, and gives a copy of what it held. */
  take(): Buffer {
    const copy = Buffer.from(this.bytes.view());
    this.bytes.length = 0;
    return copy;
  }

  byte(value: number): void {
    this.bytes.push(value);
  }

  range(source: Uint8Array, start: number, end: number): void {
    for (let i = start; i < end; i++) this.bytes.push(source[i]);
  }

  text(text: string): void {
    this.bytes.append(Buffer.from(text));
  }

  /** @param value - a 32-bit integer */
  integer(value: number): void {
    if (value < 0) this.byte(MINUS);

    const magnitude = Math.abs(value);
    let count = 1;
    while (magnitude >= powerOfTen(count)) count++;
    this.digits(magnitude, count);
  }

  /** A short decimal that reads back as the same float32. */
  float(value: number): void {
    const magnitude = Math.abs(value);
    if (Number.isInteger(value) && magnitude < 1e9) {
      this.integer(value);
    } else if (Number.isFinite(value)) {
      if (value < 0) this.byte(MINUS);
      this.decimal(magnitude);
    } else {
      this.text(String(value));
    }
  }

  private decimal(magnitude: number): void {
    const exponent = Math.floor(Math.log10(magnitude));

    // Start at six significant digits: any shorter form is that one less its trailing zeros.
    let places = 5 - exponent;
    let scaled = Math.round(magnitude * powerOfTen(places));
    while (Math.fround(scaled / powerOfTen(places)) !== magnitude && scaled < NINE_DIGITS) {
      scaled = Math.round(magnitude * powerOfTen(++places));
    }

    const scientific = exponent < -4 || exponent > 4;
    const shown = scientific ? places + exponent : places;
    const whole = Math.floor(scaled / powerOfTen(shown));
    this.integer(whole);
    this.byte(POINT);
    this.digits(scaled - whole * powerOfTen(shown), shown);

    const { bytes } = this;
    while (bytes.values[bytes.length - 1] === ZERO) bytes.length--;
    if (bytes.values[bytes.length - 1] === POINT) bytes.length--;
    if (!scientific) return;

    this.byte(EXPONENT);
    this.integer(exponent);
  }

  private digits(value: number, count: number): void {
    this.bytes.reserve(count);
    const { values, length } = this.bytes;

    let rest = value >>> 0;
    for (let at = length + count - 1; at >= length; at--) {
      const higher = (rest / 10) >>> 0;
      values[at] = ZERO + rest - 10 * higher;
      rest = higher;
    }
    this.bytes.length += count;
  }
}

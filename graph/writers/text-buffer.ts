import type { FileHandle } from 'node:fs/promises';
import { GrowingArray } from '../growing-array.js';

const FLUSH_BYTES = 1 << 20;
const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;

/** Nine significant digits tell any two float32 values apart. */
const MAX_DIGITS = 9;
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Formats text and numbers straight into bytes, without a string for each. */
export class TextBuffer {
  private readonly bytes = new GrowingArray(Uint8Array);

  constructor(private readonly file: FileHandle) {}

  get full(): boolean {
    return this.bytes.length >= FLUSH_BYTES;
  }

  async flush(): Promise<void> {
    await this.file.writeFile(this.bytes.view());
    this.bytes.length = 0;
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
    while (magnitude >= POWERS_OF_TEN[count]) count++;
    this.digits(magnitude, count);
  }

  /** A short decimal that reads back as the same float32. */
  float(value: number): void {
    const magnitude = Math.abs(value);
    if (Number.isInteger(value) && magnitude < 1e9) {
      this.integer(value);
    } else if (magnitude >= 1e-6 && magnitude < 1e9) {
      if (value < 0) this.byte(MINUS);
      this.decimal(magnitude);
    } else {
      this.text(String(Number(value.toPrecision(MAX_DIGITS))));
    }
  }

  private decimal(magnitude: number): void {
    // Start at six significant digits: any shorter form is that one less its trailing zeros.
    let places = Math.max(1, 5 - Math.floor(Math.log10(magnitude)));
    let scaled = Math.round(magnitude * POWERS_OF_TEN[places]);
    while (Math.fround(scaled / POWERS_OF_TEN[places]) !== magnitude && scaled < 1e8) {
      scaled = Math.round(magnitude * POWERS_OF_TEN[++places]);
    }

    const whole = Math.floor(scaled / POWERS_OF_TEN[places]);
    this.integer(whole);
    this.byte(POINT);
    this.digits(scaled - whole * POWERS_OF_TEN[places], places);
    while (this.bytes.values[this.bytes.length - 1] === ZERO) this.bytes.length--;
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

import { Dictionary } from './dictionary.js';

const ZERO = 0x30;
const MAX_INTEGER = 2 ** 31 - 1;

/** The value of a plain integer below 2^31, or −1. `007` and `+7` are not plain. */
export function plainInteger(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || length > 10 || (bytes[start] === ZERO && length > 1)) return -1;

  let value = 0;
  for (let i = start; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >>> 0 > 9) return -1;
    value = 10 * value + digit;
  }
  return value <= MAX_INTEGER ? value | 0 : -1;
}

/**
 * Gives each id a 32-bit code while files are read, before the set of nodes is known. A plain
 * integer is its own code, so the usual file needs no lookups. Text i has the negative code ~i.
 */
export class IdCollector {
  readonly texts = new Dictionary();

  code(bytes: Uint8Array, start: number, end: number): number {
    const integer = plainInteger(bytes, start, end);
    return integer >= 0 ? integer : ~this.texts.add(bytes, start, end);
  }

  codeOf(id: string | number | bigint): number {
    if (typeof id !== 'string' && id >= 0 && id <= MAX_INTEGER) {
      const number = Number(id);
      if (Number.isInteger(number)) return number | 0;
    }
    const bytes = Buffer.from(String(id));
    return this.code(bytes, 0, bytes.length);
  }

  text(code: number): string {
    return code >= 0 ? String(code) : this.texts.text(~code);
  }

  /** Whether this id has been met and is no plain integer. */
  hasText(id: string): boolean {
    return this.texts.find(id) >= 0;
  }
}

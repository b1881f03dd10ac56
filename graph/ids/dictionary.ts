import { GrowingArray } from '../growing-array.js';
import { mix } from '../random.js';

/** Text i is the UTF-8 from `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
export interface PackedText {
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

/** Drawn for each process, so that no file can be made to collide. Numbering ignores it. */
const HASH_SEED = (Math.random() * 2 ** 32) | 0;

export function unpackText({ offsets, bytes }: PackedText, index: number): string {
  const start = bytes.byteOffset + offsets[index];
  return Buffer.from(bytes.buffer, start, offsets[index + 1] - offsets[index]).toString();
}

/**
 * Numbers distinct byte strings in order of first appearance. A `Map` would need a string for each
 * lookup and stops at 2^24 entries; this is an open-addressed table over packed bytes.
 */
export class Dictionary {
  count = 0;
  private readonly bytes = new GrowingArray(Uint8Array);
  private readonly offsets = new GrowingArray(Int32Array);
  /** Pairs of (hash, index + 1), with 0 for a free slot. At most 5/8 full. */
  private slots = new Int32Array(2 * 64);

  constructor() {
    this.offsets.push(0);
  }

  add(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashOf(bytes, start, end);
    const slot = this.slotOf(hash, bytes, start, end);
    const entry = this.slots[slot + 1];
    return entry === 0 ? this.insert(slot, hash, bytes, start, end) : entry - 1;
  }

  addText(text: string): number {
    const bytes = Buffer.from(text);
    return this.add(bytes, 0, bytes.length);
  }

  /** The index of a text, or −1. */
  find(text: string): number {
    const bytes = Buffer.from(text);
    const slot = this.slotOf(hashOf(bytes, 0, bytes.length), bytes, 0, bytes.length);
    return this.slots[slot + 1] - 1;
  }

  text(index: number): string {
    return unpackText({ offsets: this.offsets.values, bytes: this.bytes.values }, index);
  }

  packed(): PackedText {
    return { offsets: this.offsets.view(), bytes: this.bytes.view() };
  }

  /** The slot that holds these bytes, or the free one where they belong. */
  private slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 1;

    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] === hash && this.equals(entry - 1, bytes, start, end)) return slot;
    }
  }

  private equals(index: number, bytes: Uint8Array, start: number, end: number): boolean {
    const stored = this.bytes.values;
    let at = this.offsets.values[index];
    if (this.offsets.values[index + 1] - at !== end - start) return false;

    for (let i = start; i < end; i++) {
      if (stored[at++] !== bytes[i]) return false;
    }
    return true;
  }

  private insert(slot: number, hash: number, bytes: Uint8Array, start: number, end: number) {
    this.bytes.reserve(end - start);
    const stored = this.bytes.values;
    for (let i = start; i < end; i++) stored[this.bytes.length++] = bytes[i];
    this.offsets.push(this.bytes.length);

    this.slots[slot] = hash;
    this.slots[slot + 1] = ++this.count;
    if (16 * this.count > 5 * this.slots.length) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;

    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;

      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** FNV-1a, with a final mix because the table uses the low bits. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = HASH_SEED;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return mix(hash);
}

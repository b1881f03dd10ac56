import { allocate, GrowingArray } from '../growing-array.js';
import { hashOf, sameBytes, viewOf, wordsOf } from './words.js';

/** Text i is the UTF-8 from `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`. */
export interface PackedText {
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

/** The cache lines that a batch touches stay in the cache until they are used. */
export const BATCH_SIZE = 256;

/** Scratch for `addBatch`. */
const hashes = new Int32Array(BATCH_SIZE);
const positions = new Int32Array(2 * BATCH_SIZE);

/** The bytes that are being looked up. Readers stay on one chunk for long, so its view is kept. */
let input: Uint8Array = new Uint8Array(0);
let inputView = viewOf(input);

function useInput(bytes: Uint8Array): void {
  if (bytes === input) return;
  input = bytes;
  inputView = viewOf(bytes);
}

/** Loads `values` at the first `count` positions. The shorter the loop, the more loads overlap. */
function prefetch(values: Int32Array, count: number): void {
  let sum = 0;
  for (let i = 0; i + 3 < count; i += 4) {
    sum ^= values[positions[i]] ^ values[positions[i + 1]];
    sum ^= values[positions[i + 2]] ^ values[positions[i + 3]];
  }
  // Storing the result keeps the compiler from dropping the loads.
  positions[0] = sum;
}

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
  private storedView = viewOf(this.bytes.values);
  private storedWords = wordsOf(this.bytes.values);
  private readonly offsets = new GrowingArray(Int32Array);
  /** Pairs of (hash, index + 1), with 0 for a free slot. At most 5/8 full. */
  private slots = new Int32Array(2 * 64);

  constructor() {
    this.offsets.push(0);
  }

  add(bytes: Uint8Array, start: number, end: number): number {
    useInput(bytes);
    return this.addHashed(hashOf(inputView, start, end), start, end);
  }

  addText(text: string): number {
    const bytes = Buffer.from(text);
    return this.add(bytes, 0, bytes.length);
  }

  /**
   * `add` for up to `BATCH_SIZE` ranges. One lookup is a chain of three cache misses: the slot, the
   * offset and the bytes. Here each link is fetched for the whole batch in a loop of independent
   * loads, which the processor overlaps, and the lookups then find all three in the cache.
   */
  addBatch(
    bytes: Uint8Array,
    starts: Int32Array,
    ends: Int32Array,
    count: number,
    indices: Int32Array,
  ): void {
    const mask = this.slots.length - 1;
    const offsets = this.offsets.values;
    const lastWord = this.storedWords.length - 1;

    useInput(bytes);
    for (let i = 0; i < count; i++) {
      hashes[i] = hashOf(inputView, starts[i], ends[i]);
      positions[i] = (hashes[i] << 1) & mask;
    }
    prefetch(this.slots, count);

    for (let i = 0; i < count; i++) {
      indices[i] = Math.max(0, this.likelyEntry(hashes[i]) - 1);
      positions[i] = indices[i];
    }
    prefetch(offsets, count);

    // A text may straddle two cache lines.
    for (let i = 0; i < count; i++) {
      const offset = offsets[indices[i]];
      positions[2 * i] = Math.min(lastWord, offset >> 2);
      positions[2 * i + 1] = Math.min(lastWord, (offset + ends[i] - starts[i]) >> 2);
    }
    prefetch(this.storedWords, 2 * count);

    for (let i = 0; i < count; i++) {
      if (this.count > 0 && this.equals(indices[i], starts[i], ends[i])) continue;
      indices[i] = this.addHashed(hashes[i], starts[i], ends[i]);
    }
  }

  /** The index of a text, or −1. */
  find(text: string): number {
    useInput(Buffer.from(text));
    const slot = this.slotOf(hashOf(inputView, 0, input.length), 0, input.length);
    return this.slots[slot + 1] - 1;
  }

  text(index: number): string {
    return unpackText({ offsets: this.offsets.values, bytes: this.bytes.values }, index);
  }

  packed(): PackedText {
    return { offsets: this.offsets.view(), bytes: this.bytes.view() };
  }

  private addHashed(hash: number, start: number, end: number): number {
    const slot = this.slotOf(hash, start, end);
    const entry = this.slots[slot + 1];
    return entry === 0 ? this.insert(slot, hash, start, end) : entry - 1;
  }

  /** The first entry with this hash, or 0. */
  private likelyEntry(hash: number): number {
    const { slots } = this;
    const mask = slots.length - 1;

    let slot = (hash << 1) & mask;
    while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    return slots[slot + 1];
  }

  /** The slot that holds this range of the input, or the free one where it belongs. */
  private slotOf(hash: number, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 1;

    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] === hash && this.equals(entry - 1, start, end)) return slot;
    }
  }

  private equals(index: number, start: number, end: number): boolean {
    const at = this.offsets.values[index];
    const length = this.offsets.values[index + 1] - at;
    return length === end - start && sameBytes(this.storedView, at, inputView, start, length);
  }

  private insert(slot: number, hash: number, start: number, end: number): number {
    const { bytes } = this;
    if (bytes.length + end - start > bytes.values.length) {
      bytes.reserve(end - start);
      this.storedView = viewOf(bytes.values);
      this.storedWords = wordsOf(bytes.values);
    }

    const stored = bytes.values;
    for (let from = start, to = bytes.length; from < end; ) stored[to++] = input[from++];
    bytes.length += end - start;
    this.offsets.push(bytes.length);

    this.slots[slot] = hash;
    this.slots[slot + 1] = ++this.count;
    if (16 * this.count > 5 * this.slots.length) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = allocate(Int32Array, 2 * old.length);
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

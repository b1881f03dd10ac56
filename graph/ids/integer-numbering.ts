import { GrowingArray } from '../growing-array.js';
import { NodeIds } from '../node-ids.js';
import { blocksOf } from '../radix-sort.js';
import { mix } from '../random.js';

/** A table with an entry for every possible id may have this many for each id that was read. */
const TABLE_ENTRIES_PER_CODE = 4;

/** Replaces non-negative ids by their ranks among the distinct ones. */
export function numberIntegers(columns: readonly Int32Array[]): NodeIds {
  const present = presence(columns);
  const values = present ? rankByTable(columns, present) : rankByHashing(columns);
  const largest = values.at(-1) ?? -1;

  const first = values[0] ?? 0;
  const isRange = values.length === 0 || values.length === largest - first + 1;
  return isRange ? NodeIds.range(values.length, first) : new NodeIds({ kind: 'integers', values });
}

export function largestOf(column: Int32Array): number {
  let largest = -1;
  for (let i = 0; i < column.length; i++) {
    if (column[i] > largest) largest = column[i];
  }
  return largest;
}

/** Like `translate`, in batches of four for the reason that the radix sort gives. */
export function mark(column: Int32Array, present: Uint8Array): void {
  const { length } = column;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = column[i];
    const b = column[i + 1];
    const c = column[i + 2];
    const d = column[i + 3];
    present[a] = 1;
    present[b] = 1;
    present[c] = 1;
    present[d] = 1;
  }
  for (; i < length; i++) present[column[i]] = 1;
}

export function translate(column: Int32Array, table: Int32Array): void {
  const { length } = column;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = table[column[i]];
    const b = table[column[i + 1]];
    const c = table[column[i + 2]];
    const d = table[column[i + 3]];
    column[i] = a;
    column[i + 1] = b;
    column[i + 2] = c;
    column[i + 3] = d;
  }
  for (; i < length; i++) column[i] = table[column[i]];
}

/** A 1 at each id that occurs, or undefined if they are too far apart for such a table. */
function presence(columns: readonly Int32Array[]): Uint8Array | undefined {
  const total = columns.reduce((sum, column) => sum + column.length, 0);
  const present = new GrowingArray(Uint8Array);

  for (const block of blocks(columns)) {
    const size = Math.max(present.length, largestOf(block) + 1);
    if (size > TABLE_ENTRIES_PER_CODE * total) return undefined;

    present.reserve(size - present.length);
    present.length = size;
    mark(block, present.values);
  }
  return present.view();
}

function* blocks(columns: readonly Int32Array[]): Generator<Int32Array> {
  for (const column of columns) {
    for (const [start, end] of blocksOf(column.length)) yield column.subarray(start, end);
  }
}

function rankByTable(columns: readonly Int32Array[], present: Uint8Array): Int32Array {
  const values = new Int32Array(present.length);
  const ranks = new Int32Array(present.length);

  let count = 0;
  for (let id = 0; id < present.length; id++) {
    if (present[id] === 0) continue;
    ranks[id] = count;
    values[count++] = id;
  }

  if (count < present.length) for (const block of blocks(columns)) translate(block, ranks);
  return values.subarray(0, count);
}

function rankByHashing(columns: readonly Int32Array[]): Int32Array {
  const table = new IntegerTable();
  for (const column of columns) {
    for (let i = 0; i < column.length; i++) column[i] = table.add(column[i]);
  }

  const values = table.values.view().slice().sort();
  const ranks = new Int32Array(values.length);
  for (let rank = 0; rank < values.length; rank++) ranks[table.add(values[rank])] = rank;

  for (const column of columns) translate(column, ranks);
  return values;
}

/** Numbers distinct integers in order of first appearance. */
class IntegerTable {
  readonly values = new GrowingArray(Int32Array);
  /** Pairs of (value, index + 1), with 0 for a free slot. At most half full. */
  private slots = new Int32Array(2 * 64);

  add(value: number): number {
    const slot = this.slotOf(value);
    if (this.slots[slot + 1] !== 0) return this.slots[slot + 1] - 1;

    const index = this.values.length;
    this.values.push(value);
    if (4 * this.values.length <= this.slots.length) {
      this.place(index);
    } else {
      this.slots = new Int32Array(2 * this.slots.length);
      for (let i = 0; i <= index; i++) this.place(i);
    }
    return index;
  }

  private place(index: number): void {
    const value = this.values.values[index];
    const slot = this.slotOf(value);
    this.slots[slot] = value;
    this.slots[slot + 1] = index + 1;
  }

  private slotOf(value: number): number {
    const { slots } = this;
    const mask = slots.length - 1;

    let slot = (mix(value) << 1) & mask;
    while (slots[slot + 1] !== 0 && slots[slot] !== value) slot = (slot + 2) & mask;
    return slot;
  }
}

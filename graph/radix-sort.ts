/** 2^11 counters and their write positions still fit the first-level cache. */
const MAX_DIGIT_BITS = 11;
const INSERTION_LIMIT = 32;
const BLOCK = 16_381;

/** Keys, each with an optional value that moves with it. */
export interface Run {
  readonly keys: Int32Array;
  readonly values?: Float32Array;
}

/** A stable least-digit-first sort of unsigned keys, with scratch space reused between runs. */
export class RadixSorter {
  private readonly counts = new Int32Array(1 << MAX_DIGIT_BITS);
  private readonly scratch: Run;

  constructor(longestRun: number, withValues: boolean) {
    this.scratch = {
      keys: new Int32Array(longestRun),
      values: withValues ? new Float32Array(longestRun) : undefined,
    };
  }

  /** Returns where the sorted entries are: `run` itself, or scratch that the next call reuses. */
  sort(run: Run, keyBits: number): Run {
    const length = run.keys.length;
    if (length <= INSERTION_LIMIT) return insertionSort(run);

    // More counters than keys would cost more to clear than the pass itself.
    const passes = Math.ceil(keyBits / Math.min(MAX_DIGIT_BITS, 32 - Math.clz32(length)));
    const digitBits = Math.ceil(keyBits / passes);

    let from = run;
    let to = this.scratch;
    for (let shift = 0; shift < keyBits; shift += digitBits) {
      this.pass(from, to, length, shift, (1 << digitBits) - 1);
      [from, to] = [to, from];
    }
    return from;
  }

  private pass(from: Run, to: Run, length: number, shift: number, mask: number): void {
    const counts = this.counts.fill(0, 0, mask + 1);
    const keys = from.keys.subarray(0, length);
    countDigits(keys, shift, mask, counts);
    countsToStarts(counts, mask + 1);

    if (from.values && to.values) {
      moveEntries(keys, from.values, to.keys, to.values, shift, mask, counts);
    } else {
      moveKeys(keys, to.keys, shift, mask, counts);
    }
  }
}

/*
 * The loops over keys alone take four at a time, and all do their loads before their stores. Where
 * speculative store bypass is off, as on many cloud hosts, a load waits until the address of every
 * earlier store is known, and the plain loops take three times as long. A signed shift keeps V8 on
 * 32-bit integers, and the ones that it copies into the top digit leave the order as it is.
 */

/**
 * Runs of an array that fit the cache. V8 also optimises a loop better when its function is called
 * many times than when it must replace code that is already running.
 */
export function* blocksOf(length: number): Generator<[start: number, end: number]> {
  for (let start = 0; start < length; start += BLOCK)
    yield [start, Math.min(length, start + BLOCK)];
}

export function countDigits(keys: Int32Array, shift: number, mask: number, counts: Int32Array) {
  const { length } = keys;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = (keys[i] >> shift) & mask;
    const b = (keys[i + 1] >> shift) & mask;
    const c = (keys[i + 2] >> shift) & mask;
    const d = (keys[i + 3] >> shift) & mask;
    counts[a]++;
    counts[b]++;
    counts[c]++;
    counts[d]++;
  }
  for (; i < length; i++) counts[(keys[i] >> shift) & mask]++;
}

/** Replaces each of the first `length` counts by the sum of those before it. */
export function countsToStarts(counts: Int32Array, length: number): void {
  for (let digit = 0, start = 0; digit < length; digit++) {
    const count = counts[digit];
    counts[digit] = start;
    start += count;
  }
}

function moveKeys(keys: Int32Array, to: Int32Array, shift: number, mask: number, next: Int32Array) {
  const { length } = keys;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = keys[i];
    const b = keys[i + 1];
    const c = keys[i + 2];
    const d = keys[i + 3];
    const slotA = next[(a >> shift) & mask]++;
    const slotB = next[(b >> shift) & mask]++;
    const slotC = next[(c >> shift) & mask]++;
    const slotD = next[(d >> shift) & mask]++;
    to[slotA] = a;
    to[slotB] = b;
    to[slotC] = c;
    to[slotD] = d;
  }
  for (; i < length; i++) to[next[(keys[i] >> shift) & mask]++] = keys[i];
}

function moveEntries(
  keys: Int32Array,
  values: Float32Array,
  toKeys: Int32Array,
  toValues: Float32Array,
  shift: number,
  mask: number,
  next: Int32Array,
): void {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    const value = values[i];
    const slot = next[(key >> shift) & mask]++;
    toKeys[slot] = key;
    toValues[slot] = value;
  }
}

function insertionSort(run: Run): Run {
  const { keys, values } = run;
  for (let i = 1; i < keys.length; i++) {
    const key = keys[i];
    const value = values ? values[i] : 0;

    let slot = i;
    for (; slot > 0 && keys[slot - 1] >>> 0 > key >>> 0; slot--) {
      keys[slot] = keys[slot - 1];
      if (values) values[slot] = values[slot - 1];
    }
    keys[slot] = key;
    if (values) values[slot] = value;
  }
  return run;
}

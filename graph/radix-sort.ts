/** 2^11 counters and their write positions still fit the first-level cache. */
const MAX_DIGIT_BITS = 11;
const INSERTION_LIMIT = 32;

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
    const { counts } = this;
    const { keys, values } = from;
    const { keys: sortedKeys, values: sortedValues } = to;

    counts.fill(0, 0, mask + 1);
    for (let i = 0; i < length; i++) counts[(keys[i] >>> shift) & mask]++;

    for (let digit = 0, start = 0; digit <= mask; digit++) {
      const count = counts[digit];
      counts[digit] = start;
      start += count;
    }

    if (values && sortedValues) {
      for (let i = 0; i < length; i++) {
        const position = counts[(keys[i] >>> shift) & mask]++;
        sortedKeys[position] = keys[i];
        sortedValues[position] = values[i];
      }
    } else {
      for (let i = 0; i < length; i++) {
        const key = keys[i];
        sortedKeys[counts[(key >>> shift) & mask]++] = key;
      }
    }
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

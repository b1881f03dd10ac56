import { deriveKey, mix } from '../graph/random.js';

const SHUFFLED_RUN = 256;

/** Successive draws from one seed. The partitioner is sequential, so their order is fixed. */
export class RandomStream {
  private counter: number;

  constructor(seed: number) {
    this.counter = deriveKey(seed | 0, Math.floor(seed / 2 ** 32));
  }

  /** 32 random bits, as a signed integer. */
  private bits(): number {
    this.counter = (this.counter + 0x61c88647) | 0;
    return mix(this.counter);
  }

  /** An integer from 0 to `bound` − 1. */
  below(bound: number): number {
    return (this.bits() >>> 1) % bound;
  }

  /** Shuffles the first `count` values in place, within runs that keep memory access local. */
  shuffle(values: Int32Array, count: number): Int32Array {
    for (let first = 0; first < count; first += SHUFFLED_RUN) {
      for (let last = Math.min(count, first + SHUFFLED_RUN) - 1; last > first; last--) {
        const other = first + this.below(last - first + 1);
        const value = values[last];
        values[last] = values[other];
        values[other] = value;
      }
    }
    return values;
  }
}

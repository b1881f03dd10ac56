/**
 * The device's copies of the host's patterns and index arrays, each uploaded on first use.
 *
 * A job never yields to the event loop, so no finaliser could say that an array has gone. Copies of
 * arrays that a method makes afresh in every step are pushed out by a budget instead.
 */
import type { Pattern } from '../../../engine/kernels.js';
import type { Value } from './package.js';
import { DTYPE, type Runtime } from './runtime.js';

const LEAST_BUDGET = 256 << 20;

/** Attention holds a pattern, its transpose and four arrays that are each half as large. */
const LARGEST_COPIES = 4;

interface Copy {
  readonly value: Value;
  readonly bytes: number;
}

export class Residents {
  private copies = new WeakMap<object, Copy>();
  /** Those still on the device, least recently used first. */
  private readonly held = new Set<Copy>();
  private heldBytes = 0;
  private largest = 0;
  /** Bytes that were wanted again after being pushed out, by which the budget was too small. */
  private missed = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly leastBudget = LEAST_BUDGET,
  ) {}

  /** [length] of int64 */
  indices(array: Int32Array): Value {
    return this.obtain(array, () => {
      const wide = new BigInt64Array(array.length);
      const words = new Int32Array(wide.buffer);
      for (let i = 0; i < array.length; i++) {
        words[2 * i] = array[i];
        words[2 * i + 1] = array[i] >> 31;
      }
      return this.runtime.upload(wide, [array.length]);
    });
  }

  /** [length, 1] */
  column(array: Float32Array): Value {
    return this.obtain(array, () => this.runtime.upload(array, [array.length, 1]));
  }

  /** [arcs, 2] of int64: the row and the column of each arc. */
  coordinates(pattern: Pattern): Value {
    return this.obtain(pattern, () => {
      const { rows, offsets, columns } = pattern;
      const wide = new BigInt64Array(2 * columns.length);
      const words = new Int32Array(wide.buffer);
      for (let row = 0; row < rows; row++) {
        for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
          words[4 * arc] = row;
          words[4 * arc + 2] = columns[arc];
        }
      }
      return this.runtime.upload(wide, [columns.length, 2]);
    });
  }

  /** Frees the stalest copies beyond the budget. No kernel may be running. */
  trim(): void {
    this.evictDownTo(this.leastBudget + LARGEST_COPIES * this.largest + this.missed);
  }

  clear(): void {
    this.evictDownTo(-1);
    this.copies = new WeakMap();
    this.largest = 0;
    this.missed = 0;
  }

  private obtain(source: object, upload: () => Value): Value {
    let copy = this.copies.get(source);
    if (!copy || !this.held.delete(copy)) {
      this.missed += copy?.bytes ?? 0;

      const value = this.runtime.keep(upload());
      const valueBytes = value.dtype === DTYPE.int64 ? 8 : 4;
      copy = { value, bytes: value.shape.reduce((bytes, length) => bytes * length, valueBytes) };
      this.copies.set(source, copy);
      this.heldBytes += copy.bytes;
      this.largest = Math.max(this.largest, copy.bytes);
    }
    this.held.add(copy);
    return copy.value;
  }

  private evictDownTo(bytes: number): void {
    for (const copy of this.held) {
      if (this.heldBytes <= bytes) return;
      this.held.delete(copy);
      this.heldBytes -= copy.bytes;
      this.runtime.free(copy.value);
    }
  }
}

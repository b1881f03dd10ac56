import { totalmem } from 'node:os';
import { HalographError } from './errors.js';

type Values = Uint8Array | Int32Array | Uint32Array | Float32Array;
type ValuesType<T> = { new (length: number): T; readonly BYTES_PER_ELEMENT: number };

const MAX_LENGTH = 2 ** 31 - 1;

/** A zeroed array, or a clear error where the request could only end in a killed process. */
export function allocate<T>(type: ValuesType<T>, length: number): T {
  const bytes = length * type.BYTES_PER_ELEMENT;
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);

  try {
    if (length > MAX_LENGTH || bytes > memory) throw new RangeError('over the limit');
    return new type(length);
  } catch (cause) {
    const message =
      `The input needs an array of ${length} values (${Math.ceil(bytes / 2 ** 20)} MiB), which ` +
      'cannot be allocated. Use a smaller input or a machine with more memory.';
    throw new HalographError('exhausted', message, { cause });
  }
}

/** A typed array that is filled from the front. Unwritten capacity takes no physical memory. */
export class GrowingArray<T extends Values> {
  values: T;
  length = 0;

  constructor(private readonly type: ValuesType<T>) {
    this.values = new type(64);
  }

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(1);
    this.values[this.length++] = value;
  }

  append(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.values.set(values, this.length);
    this.length += values.length;
  }

  /** Makes room for `more` values, which a hot loop may then write to `values` directly. */
  reserve(more: number): void {
    const needed = this.length + more;
    if (needed <= this.values.length) return;

    const doubled = Math.min(2 * this.values.length, MAX_LENGTH);
    const larger = allocate(this.type, Math.max(needed, doubled));
    larger.set(this.view());
    this.values = larger;
  }

  view(): T {
    return this.values.subarray(0, this.length) as T;
  }
}

/** 0, 1, 2, ... */
export function inOrder(count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}

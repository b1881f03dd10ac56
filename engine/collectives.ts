import type { Communicator, Span } from './communicator.js';

type Numbers = Int32Array | Float32Array | Float64Array;

/** Above this many bytes, a sum is split among the workers instead of repeated on each. */
const SPLIT_SUM_BYTES = 1 << 16;

/**
 * Operations on host arrays that all workers perform together. Sums add in rank order, so every
 * worker gets the same bits.
 */
export class Collectives {
  readonly rank: number;
  readonly size: number;

  constructor(readonly communicator: Communicator) {
    this.rank = communicator.rank;
    this.size = communicator.size;
  }

  /** Sends `outgoing[r]` to rank r, and returns what each rank sent here. */
  allToAll<T extends Numbers>(outgoing: readonly T[]): T[] {
    const lengths = outgoing.map((array) => Float64Array.of(array.length));
    const incoming = this.trade(lengths, this.each(1)).map(([length]) => length);
    return this.trade(outgoing, incoming);
  }

  /** Every worker's array, by rank. Their lengths may differ. */
  allGather<T extends Numbers>(values: T): T[] {
    return this.allToAll(this.each(values));
  }

  /** Every worker's array, joined in rank order. */
  concatenate<T extends Numbers>(values: T): T {
    return this.size === 1 ? values : join(this.allGather(values));
  }

  /** The element-wise sum of arrays of one length. */
  sumArrays<T extends Numbers>(values: T): T {
    if (this.size === 1) return values;
    if (this.size === 2 || values.byteLength <= SPLIT_SUM_BYTES) {
      return addAll(this.trade(this.each(values), this.each(values.length)));
    }

    const bound = (rank: number): number => Math.floor((values.length * rank) / this.size);
    const slices = this.each(0).map(
      (_, rank) => values.subarray(bound(rank), bound(rank + 1)) as T,
    );
    const lengths = slices.map((slice) => slice.length);
    const summed = addAll(this.trade(slices, this.each(lengths[this.rank])));
    return join(this.trade(this.each(summed), lengths));
  }

  sum(value: number): number {
    return this.sumArrays(Float64Array.of(value))[0];
  }

  max(value: number): number {
    const all = this.trade(this.each(Float64Array.of(value)), this.each(1));
    return Math.max(...all.map(([each]) => each));
  }

  /** Whether the condition holds on any worker. */
  any(condition: boolean): boolean {
    return this.sum(Number(condition)) > 0;
  }

  private each<T>(value: T): T[] {
    return new Array<T>(this.size).fill(value);
  }

  /** One exchange. An array that goes to several peers is packed once. */
  private trade<T extends Numbers>(outgoing: readonly T[], lengths: readonly number[]): T[] {
    if (this.size === 1) return [...outgoing];

    const spans = new Map<T, Span>();
    let packed = 0;
    const send = outgoing.map((array, rank) => {
      if (rank === this.rank) return { start: 0, length: 0 };

      const span = spans.get(array) ?? { start: packed, length: array.byteLength };
      if (!spans.has(array)) packed += array.byteLength;
      spans.set(array, span);
      return span;
    });

    const outbox = this.communicator.outbox(packed);
    for (const [array, { start }] of spans) outbox.set(bytesOf(array), start);

    const own = outgoing[this.rank];
    const receive = lengths.map((length, rank) =>
      rank === this.rank ? 0 : length * own.BYTES_PER_ELEMENT,
    );
    this.communicator.post(send, receive);
    const inbox = this.communicator.collect();

    let start = 0;
    return lengths.map((length, rank) => {
      if (rank === this.rank) return own;

      const array = like(own, length);
      bytesOf(array).set(inbox.subarray(start, start + array.byteLength));
      start += array.byteLength;
      return array;
    });
  }
}

function bytesOf(array: Numbers): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

function like<T extends Numbers>(model: T, length: number): T {
  return new (model.constructor as new (length: number) => T)(length);
}

function addAll<T extends Numbers>(arrays: readonly T[]): T {
  const total = arrays[0].slice() as T;
  for (const array of arrays.slice(1)) {
    for (let i = 0; i < total.length; i++) total[i] += array[i];
  }
  return total;
}

export function join<T extends Numbers>(arrays: readonly T[]): T {
  const length = arrays.reduce((total, array) => total + array.length, 0);
  const joined = like(arrays[0], length);

  let start = 0;
  for (const array of arrays) {
    joined.set(array, start);
    start += array.length;
  }
  return joined;
}

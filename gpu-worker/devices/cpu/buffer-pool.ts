import type { Addon } from './addon.js';

/** Below this many floats the ordinary allocator is as quick as the pool. */
const SMALLEST_POOLED = 4096;
const LINE_FLOATS = 16;
/** Idle floats that may stay resident beyond the most that were ever in use at once. */
const SLACK_FLOATS = 8 << 20;

/**
 * Batches differ in size from step to step, so a block of up to this many floats may serve any
 * request down to half its size, and the pool keeps more of them. A larger one must fit exactly.
 */
const LARGEST_LOOSE = 1 << 24;
const LOOSE_SLACK = 0.5;

interface Block {
  readonly values: Float32Array;
  /** Tensors that view the block: a slice shares its source's memory. */
  users: number;
}

/**
 * Reuses tensor memory, since touching fresh pages costs more than most kernels do. Idle blocks
 * are given back, oldest first, whenever keeping them would raise the peak.
 */
export class BufferPool {
  private readonly blocks = new WeakMap<ArrayBufferLike, Block>();
  private readonly idle: Block[] = [];
  private idleFloats = 0;
  private usedFloats = 0;
  private peakFloats = 0;

  constructor(private readonly advice?: Pick<Addon, 'prepareBuffer' | 'discardBuffer'>) {}

  /** Contents are undefined. Memory that no tensor adopts is left to the garbage collector. */
  allocate(length: number): Float32Array {
    if (length < SMALLEST_POOLED) return new Float32Array(length);

    const isLoose = length <= LARGEST_LOOSE;
    const most = isLoose ? 2 * length : length;
    let match = -1;
    for (
      let index = this.idle.length - 1, best = Infinity;
      index >= 0 && best > 1.1 * length;
      index--
    ) {
      const capacity = this.idle[index].values.length;
      if (capacity >= length && capacity <= most && capacity < best)
        [match, best] = [index, capacity];
    }
    return (match >= 0 ? this.takeIdle(match) : this.newBlock(length, isLoose)).values.subarray(
      0,
      length,
    );
  }

  /** Notes that a tensor has adopted these values. Memory from elsewhere is ignored. */
  retain(values: ArrayBufferView): void {
    const block = this.blocks.get(values.buffer);
    if (!block || block.users++ > 0) return;

    this.usedFloats += block.values.length;
    this.peakFloats = Math.max(this.peakFloats, this.usedFloats);
  }

  release(values: ArrayBufferView): void {
    const block = this.blocks.get(values.buffer);
    if (!block || --block.users > 0) return;

    this.usedFloats -= block.values.length;
    this.idleFloats += block.values.length;
    this.idle.push(block);
  }

  /** Hands a block in use to the garbage collector, so that it is never reused. */
  surrender(values: ArrayBufferView): void {
    const block = this.blocks.get(values.buffer);
    if (block) this.usedFloats -= block.values.length;
    this.blocks.delete(values.buffer);
  }

  /** Gives idle blocks back until at most this many floats are left. */
  trim(floats = SLACK_FLOATS): void {
    while (this.idleFloats > floats) {
      const { values } = this.takeIdle(0);
      this.advice?.discardBuffer(values);
    }
  }

  private newBlock(length: number, isLoose: boolean): Block {
    const slack = SLACK_FLOATS + (isLoose ? LOOSE_SLACK * this.peakFloats : 0);
    this.trim(Math.max(this.peakFloats - this.usedFloats - length, 0) + slack);

    const padded = new Float32Array(length + LINE_FLOATS);
    const start = this.advice?.prepareBuffer(padded) ?? 0;
    const block = { values: padded.subarray(start, start + length), users: 0 };
    this.blocks.set(padded.buffer, block);
    return block;
  }

  private takeIdle(index: number): Block {
    const [block] = this.idle.splice(index, 1);
    this.idleFloats -= block.values.length;
    return block;
  }
}

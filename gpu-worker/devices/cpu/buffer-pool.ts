import type { Addon } from './addon.js';

/** Below this many floats the ordinary allocator is as quick as the pool. */
const SMALLEST_POOLED = 4096;
const LINE_FLOATS = 16;
/** Idle floats that may stay resident beyond the most that were ever in use at once. */
const SLACK_FLOATS = 8 << 20;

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

    const match = this.idle.findLastIndex((block) => block.values.length === length);
    if (match >= 0) return this.takeIdle(match).values;

    const allowed = Math.max(this.peakFloats - this.usedFloats - length, 0) + SLACK_FLOATS;
    this.trim(allowed);

    const padded = new Float32Array(length + LINE_FLOATS);
    const start = this.advice?.prepareBuffer(padded) ?? 0;
    const values = padded.subarray(start, start + length);
    this.blocks.set(padded.buffer, { values, users: 0 });
    return values;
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

  private takeIdle(index: number): Block {
    const [block] = this.idle.splice(index, 1);
    this.idleFloats -= block.values.length;
    return block;
  }
}

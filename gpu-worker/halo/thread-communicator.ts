import type { Communicator, Span } from '../../engine/communicator.js';
import { loadAddon } from '../devices/cpu/addon.js';
import type { Post } from './mailbox.js';

const SMALLEST_BOX = 64 << 10;
const CACHE_LINE = 64;

/**
 * The compute thread's end of the gRPC communicator. It hands each exchange to the main thread and
 * sleeps until that is done. The main thread holds the deadlines: when an exchange fails, it ends
 * this thread.
 */
export class ThreadCommunicator implements Communicator {
  readonly sentBytes: number[];
  exchanges = 0;
  waitSeconds = 0;

  private readonly boxes = { outbox: sharedBox(0), inbox: sharedBox(0) };
  private replaced: Partial<typeof this.boxes> = {};
  private expectedBytes = 0;

  constructor(
    readonly rank: number,
    readonly size: number,
    private readonly completedStep: Int32Array,
    private readonly deliver: (post: Post) => void,
  ) {
    this.sentBytes = new Array<number>(size).fill(0);
  }

  outbox(bytes: number): Uint8Array {
    this.reserve('outbox', bytes);
    return this.boxes.outbox.subarray(0, bytes);
  }

  post(send: readonly Span[], receive: readonly number[]): void {
    this.expectedBytes = receive.reduce((sum, bytes) => sum + bytes, 0);
    this.reserve('inbox', this.expectedBytes);
    for (let peer = 0; peer < this.size; peer++) this.sentBytes[peer] += send[peer].length;

    this.deliver({ step: ++this.exchanges, send, receive, ...this.replaced });
    this.replaced = {};
  }

  collect(): Uint8Array {
    const began = performance.now();
    const previous = this.exchanges - 1;
    while (Atomics.load(this.completedStep, 0) === previous) {
      Atomics.wait(this.completedStep, 0, previous);
    }

    this.waitSeconds += (performance.now() - began) / 1000;
    return this.boxes.inbox.subarray(0, this.expectedBytes);
  }

  private reserve(box: 'outbox' | 'inbox', bytes: number): void {
    const held = this.boxes[box].byteLength;
    if (bytes <= held) return;

    // Pages cost nothing until they are touched, so doubling only saves replacements.
    const capacity = Math.max(bytes, SMALLEST_BOX, Math.min(2 * held, 2 ** 31));
    this.boxes[box] = sharedBox(capacity);
    this.replaced[box] = this.boxes[box];
  }
}

/** Kernels read halo rows at random, straight from the inbox, so huge pages and alignment pay. */
function sharedBox(bytes: number): Uint8Array {
  const memory = new SharedArrayBuffer(bytes + CACHE_LINE);
  const floats = new Float32Array(memory, 0, Math.floor(memory.byteLength / 4));
  const firstAligned = loadAddon()?.addon.prepareBuffer(floats) ?? 0;
  return new Uint8Array(memory, 4 * firstAligned, bytes);
}

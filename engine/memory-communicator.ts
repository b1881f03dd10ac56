import { HalographError } from '../graph/errors.js';
import type { Communicator, Span } from './communicator.js';

const DEADLINE_MS = 60_000;

/** Shared memory through which the threads of one process talk. Pass it to each of them. */
export interface Switchboard {
  /** By rank: barriers reached, or −1 once that thread has failed. */
  readonly arrivals: Int32Array;
  /** [sender, receiver, (start, length)] */
  readonly spans: Float64Array;
  readonly outboxes: readonly SharedArrayBuffer[];
}

export function createSwitchboard(size: number, outboxBytes: number): Switchboard {
  return {
    arrivals: new Int32Array(new SharedArrayBuffer(4 * size)),
    spans: new Float64Array(new SharedArrayBuffer(16 * size * size)),
    outboxes: Array.from({ length: size }, () => new SharedArrayBuffer(outboxBytes)),
  };
}

/** A communicator between threads, for running the engine with no network. */
export class MemoryCommunicator implements Communicator {
  readonly size: number;
  private expected: readonly number[] = [];

  constructor(
    private readonly board: Switchboard,
    readonly rank: number,
  ) {
    this.size = board.outboxes.length;
  }

  outbox(bytes: number): Uint8Array {
    return new Uint8Array(this.board.outboxes[this.rank], 0, bytes);
  }

  post(send: readonly Span[], receive: readonly number[]): void {
    send.forEach(({ start, length }, peer) => {
      this.board.spans.set([start, length], 2 * (this.rank * this.size + peer));
    });
    this.expected = receive;
  }

  collect(): Uint8Array {
    this.barrier();

    const inbox = new Uint8Array(this.expected.reduce((total, bytes) => total + bytes, 0));
    let filled = 0;
    this.expected.forEach((bytes, peer) => {
      const [start, length] = this.board.spans.subarray(2 * (peer * this.size + this.rank));
      if (length !== bytes) {
        throw new HalographError('failed', `Worker ${peer} sent ${length} bytes, not ${bytes}.`);
      }
      inbox.set(new Uint8Array(this.board.outboxes[peer], start, length), filled);
      filled += length;
    });

    this.barrier();
    return inbox;
  }

  /** Makes the peers fail instead of waiting for this thread. */
  abandon(): void {
    this.announce(-1);
  }

  private announce(arrivals: number): void {
    Atomics.store(this.board.arrivals, this.rank, arrivals);
    Atomics.notify(this.board.arrivals, this.rank);
  }

  private barrier(): void {
    const { arrivals } = this.board;
    const turn = arrivals[this.rank] + 1;
    this.announce(turn);

    for (let peer = 0; peer < this.size; peer++) {
      // A late notice of the previous barrier can end a wait early.
      let waited: string;
      do {
        waited = Atomics.wait(arrivals, peer, turn - 1, DEADLINE_MS);
      } while (waited === 'ok');

      if (waited === 'timed-out' || Atomics.load(arrivals, peer) < 0) {
        throw new HalographError('unavailable', `Worker ${peer} did not join an exchange.`);
      }
    }
  }
}

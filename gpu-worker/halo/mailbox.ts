/** What the compute thread and the network thread share to make an exchange. */
import type { Span } from '../../engine/communicator.js';

/** The compute thread's request to make one exchange. */
export interface Post {
  /** Counts exchanges from 1. */
  readonly step: number;
  readonly send: readonly Span[];
  readonly receive: readonly number[];
  /** Views of shared memory. Each is included only when it has been replaced by a larger one. */
  readonly outbox?: Uint8Array;
  readonly inbox?: Uint8Array;
}

/** One shared word: the last step that the network thread has completed. */
export function createCompletedStep(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

import { setFlagsFromString } from 'node:v8';

const LARGE_EXCHANGE_BYTES = 8 << 20;

let widened = false;

/**
 * grpc-js allocates new buffers for every chunk, and V8 counts them against the few megabytes by
 * which it lets a small heap grow. A large exchange then runs one full collection after another,
 * which costs a quarter of a hop. With more headroom the buffers die in the young generation.
 *
 * It is done only when needed, because changing a flag voids Node's cache of its own compiled code.
 */
export function widenHeapFor(exchangeBytes: number): void {
  if (widened || exchangeBytes < LARGE_EXCHANGE_BYTES) return;

  widened = true;
  setFlagsFromString('--heap-growing-percent=800');
}

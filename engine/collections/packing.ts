/** Which graphs go in which batch, and to which worker. Batches do not depend on the workers. */
import { deriveKey } from '../../graph/random.js';
import type { Collectives } from '../collectives.js';

/**
 * Deals the graphs into `count` batches of nearly equal size. In order of size, with ties in random
 * order, each round gives one graph to every batch, in an order of its own.
 */
export function packBatches(
  graphs: Int32Array,
  sizes: Int32Array,
  count: number,
  key: number,
): Int32Array[] {
  const bySize = graphs.toSorted(
    (a, b) => sizes[b] - sizes[a] || deriveKey(key, a) - deriveKey(key, b),
  );
  const batches = Array.from({ length: count }, (): number[] => []);

  for (let first = 0; first < bySize.length; first += count) {
    const roundKey = deriveKey(~key, first);
    const turns = [...batches.keys()].sort(
      (a, b) => deriveKey(roundKey, a) - deriveKey(roundKey, b),
    );
    for (const [turn, graph] of bySize.subarray(first, first + count).entries())
      batches[turns[turn]].push(graph);
  }
  return batches.map((batch) => Int32Array.from(batch));
}

/** This worker's graphs of a list in order of size, dealt back and forth to even the load. */
export function shareOf(
  graphs: Int32Array,
  { rank, size }: Pick<Collectives, 'rank' | 'size'>,
): Int32Array {
  return graphs.filter((_, turn) => [rank, 2 * size - 1 - rank].includes(turn % (2 * size)));
}

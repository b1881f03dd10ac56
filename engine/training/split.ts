import { Role } from '../../graph/node-data.js';
import { deriveKey } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';

const VALIDATION_SHARE = 0.2;
const TEST_SHARE = 0.2;

/**
 * Deals each stratum's nodes into 60% training, 20% validation and 20% test, rounding in favour of
 * training, so that a class with one label can still be learnt.
 *
 * @param strata - [owned rows]; negative for a node that is left out
 */
export function drawSplit(graph: ShardGraph, strata: Int32Array, key: number): Uint8Array {
  // A ticket sorts by stratum and then at random. No two are equal, as the draw is a bijection.
  const ticket = (row: number): number =>
    strata[row] * 2 ** 32 + (deriveKey(key, graph.globalIds[row]) >>> 0);
  const own = new Float64Array(graph.rows).map((_, row) => ticket(row)).filter((each) => each >= 0);
  const all = graph.cluster.concatenate(own).sort();

  const firstOf = new Map<number, { validation: number; test: number }>();
  for (let start = 0, end = 0; start < all.length; start = end) {
    const stratum = Math.floor(all[start] / 2 ** 32);
    while (all[end] < (stratum + 1) * 2 ** 32) end++;

    const test = end - Math.floor(TEST_SHARE * (end - start));
    const validation = test - Math.round(VALIDATION_SHARE * (end - start));
    const at = (index: number): number => (index < end ? all[index] : Number.POSITIVE_INFINITY);
    firstOf.set(stratum, { validation: at(validation), test: at(test) });
  }

  return new Uint8Array(graph.rows).map((_, row) => {
    const first = firstOf.get(strata[row]);
    if (!first) return Role.none;
    if (ticket(row) >= first.test) return Role.test;
    return ticket(row) >= first.validation ? Role.validation : Role.train;
  });
}

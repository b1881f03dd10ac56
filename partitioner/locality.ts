import { identity } from './coarsening/clustering.js';
import type { Hierarchy } from './coarsening/hierarchy.js';

/**
 * The finest graph's nodes, ordered so that every cluster of every level is one run. Rows that
 * share neighbours then meet in whichever cache their cluster fits.
 */
export function orderByClusters({ graphs, parents }: Hierarchy): Int32Array {
  let order = identity(graphs[parents.length].nodes);
  for (let level = parents.length - 1; level >= 0; level--) order = expand(order, parents[level]);
  return order;
}

/** Replaces each coarse node in an order by its members. */
function expand(coarseOrder: Int32Array, parentOf: Int32Array): Int32Array {
  const next = new Int32Array(coarseOrder.length);
  for (let node = 0; node < parentOf.length; node++) next[parentOf[node]]++;

  let filled = 0;
  for (let i = 0; i < coarseOrder.length; i++) {
    const members = next[coarseOrder[i]];
    next[coarseOrder[i]] = filled;
    filled += members;
  }

  const order = new Int32Array(parentOf.length);
  for (let node = 0; node < parentOf.length; node++) order[next[parentOf[node]]++] = node;
  return order;
}

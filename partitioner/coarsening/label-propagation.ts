import type { RandomStream } from '../random-stream.js';
import type { WeightedGraph } from '../weighted-graph.js';
import type { Clustering } from './clustering.js';

/** Where all arcs weigh the same, a node polls no more than 2^5 evenly spaced neighbours. */
const SAMPLE_BITS = 5;

/**
 * Ties are counted in a table that stays in the cache, by the low bits of the cluster. Two of a
 * node's neighbours rarely collide, and a collision only makes one choice a little worse.
 */
const TIE_SLOTS = 2 ** 15;
const SLOT_MASK = TIE_SLOTS - 1;

/**
 * Size-constrained label propagation (Meyerhenke, Sanders and Schulz, 2014): each node joins the
 * neighbouring cluster with room that it is most heavily tied to. One level can swallow a hub with
 * its leaves, where a matching would take one leaf at a time.
 */
export function propagateLabels(
  clustering: Clustering,
  rounds: number,
  shuffler?: RandomStream,
): void {
  const { nodes } = clustering.graph;
  const order = byRisingDegree(clustering.graph);
  shuffler?.shuffle(order, nodes);

  const ties = new Int32Array(Math.min(nodes, TIE_SLOTS));
  for (let round = 0; round < rounds; round++) {
    if (sweep(clustering, order, ties.fill(0), rounds === 1) < nodes / 20) break;
  }
}

/** Low degrees go first, so that hubs choose among clusters that have already formed. */
function byRisingDegree({ nodes, offsets }: WeightedGraph): Int32Array {
  const next = new Int32Array(34);
  for (let node = 0; node < nodes; node++) {
    next[33 - Math.clz32(offsets[node + 1] - offsets[node])]++;
  }
  for (let bucket = 1; bucket < next.length; bucket++) next[bucket] += next[bucket - 1];

  const order = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) {
    order[next[32 - Math.clz32(offsets[node + 1] - offsets[node])]++] = node;
  }
  return order;
}

/**
 * Visits every node once, and returns how many moved.
 *
 * @param ties - the arc weight from the current node into each cluster, plus `base`. The
 *   base rises past every entry after each node, so nothing is cleared and one pass is enough.
 * @param isOnly - in the only sweep, a node that others have joined stays, since they could not
 *   follow it. That spares most of the hubs' arcs.
 */
function sweep(
  clustering: Clustering,
  order: Int32Array,
  ties: Int32Array,
  isOnly: boolean,
): number {
  const { offsets, targets, arcWeights, arcMask, weights } = clustering.graph;
  const { clusterOf } = clustering;
  const around = new Int32Array(order.length);
  let base = 0;
  let moved = 0;

  for (let i = 0; i < order.length; i++) {
    const node = order[i];
    const own = clusterOf[node];
    if (isOnly && clustering.weights[own] > weights[node]) continue;

    const first = offsets[node];
    const end = offsets[node + 1];
    const stride = arcMask === 0 ? 1 + ((end - first) >> SAMPLE_BITS) : 1;

    // Gathering first lets the cache misses overlap.
    for (let arc = first; arc < end; arc += stride) around[arc - first] = clusterOf[targets[arc]];

    let best = own;
    let bestTie = 0;
    for (let arc = first; arc < end; arc += stride) {
      if (targets[arc] === node) continue;

      const cluster = around[arc - first];
      const before = (ties[cluster & SLOT_MASK] - base) | 0;
      const earlier = before & ~(before >> 31); // max(before, 0), with no branch to mispredict
      const tie = (earlier + arcWeights[arc & arcMask]) | 0;
      ties[cluster & SLOT_MASK] = base + tie;
      if (tie > bestTie) {
        best = cluster;
        bestTie = tie;
      }
    }
    const nextBase = base + bestTie;

    // Room is looked up only now, because the favourite usually has some.
    if (best !== own && !clustering.admits(best, node)) {
      best = own;
      bestTie = 0;
      for (let arc = first; arc < end; arc += stride) {
        const cluster = around[arc - first];
        if (ties[cluster & SLOT_MASK] - base <= bestTie || !clustering.admits(cluster, node))
          continue;
        best = cluster;
        bestTie = ties[cluster & SLOT_MASK] - base;
      }
    }

    if (best !== own && bestTie > ties[own & SLOT_MASK] - base) {
      clustering.join(best, node);
      moved++;
    }
    base = nextBase;
  }
  return moved;
}

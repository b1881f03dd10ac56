import type { RandomStream } from '../random-stream.js';
import type { WeightedGraph } from '../weighted-graph.js';
import type { Clustering } from './clustering.js';

/**
 * Size-constrained label propagation (Meyerhenke, Sanders and Schulz, 2014): each node joins the
 * neighbouring cluster with room that it is most heavily tied to. One level can swallow a hub with
 * its leaves, where a matching would take one leaf at a time.
 */
export function propagateLabels(
  clustering: Clustering,
  rounds: number,
  random: RandomStream,
): void {
  const { nodes } = clustering.graph;
  const order = byRisingDegree(clustering.graph);
  random.shuffle(order, nodes, 64);

  const ties = new Int32Array(nodes);
  const seen = new Int32Array(nodes);
  for (let round = 0; round < rounds; round++) {
    const moved = sweep(clustering, order, ties, seen, random.bits());
    if (moved < nodes / 20) break;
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

/** @param ties - [nodes], all zero between nodes: the arc weight into each cluster in `seen` */
function sweep(
  clustering: Clustering,
  order: Int32Array,
  ties: Int32Array,
  seen: Int32Array,
  salt: number,
): number {
  const { offsets, targets, arcWeights, arcMask } = clustering.graph;
  const { clusterOf } = clustering;
  let moved = 0;

  for (let i = 0; i < order.length; i++) {
    const node = order[i];
    let count = 0;
    for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
      if (targets[arc] === node) continue;
      const cluster = clusterOf[targets[arc]];
      const tie = ties[cluster];
      seen[count] = cluster;
      count += (tie - 1) >>> 31; // Counts a new cluster without an unpredictable branch.
      ties[cluster] = tie + arcWeights[arc & arcMask];
    }

    const own = clusterOf[node];
    let best = own;
    let bestTie = ties[own];
    let bestLot = 0x7fffffff;
    for (let j = 0; j < count; j++) {
      const cluster = seen[j];
      const tie = ties[cluster];
      ties[cluster] = 0;
      if (tie < bestTie) continue;

      const lot = Math.imul(cluster ^ node ^ salt, 0x2c1b3c6d);
      if ((tie > bestTie || lot > bestLot) && clustering.admits(cluster, node)) {
        best = cluster;
        bestTie = tie;
        bestLot = lot;
      }
    }

    if (best !== own) {
      clustering.join(best, node);
      moved++;
    }
  }
  return moved;
}

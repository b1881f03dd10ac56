import type { RandomStream } from '../random-stream.js';
import { type Clustering, identity } from './clustering.js';

const QUAD = 4;

/**
 * Clusters a large mesh in fours, which does the work of two matchings in one level. Each free node
 * starts a cluster, and takes the free neighbour that is most heavily tied to the cluster until it
 * is full. The oldest candidate wins a draw, so a regular grid falls into squares.
 */
export function growQuads(clustering: Clustering, shuffler?: RandomStream): void {
  const { nodes, offsets, targets, arcWeights, arcMask } = clustering.graph;
  const order = shuffler?.shuffle(identity(nodes), nodes);
  const candidates = new Int32Array(nodes);

  // A free node's arc weight into the growing cluster, or −1 once the node is taken.
  const ties = new Int32Array(nodes);

  for (let i = 0; i < nodes; i++) {
    const seed = order ? order[i] : i;
    if (ties[seed] < 0) continue;

    ties[seed] = -1;
    let newest = seed;
    let count = 0;
    for (let size = 1; size < QUAD; size++) {
      for (let arc = offsets[newest], end = offsets[newest + 1]; arc < end; arc++) {
        const other = targets[arc];
        if (ties[other] < 0) continue;
        if (ties[other] === 0) candidates[count++] = other;
        ties[other] += arcWeights[arc & arcMask];
      }

      let best = -1;
      let bestTie = 0;
      for (let candidate = 0; candidate < count; candidate++) {
        const other = candidates[candidate];
        if (ties[other] <= bestTie || !clustering.admits(seed, other)) continue;
        best = other;
        bestTie = ties[other];
      }
      if (best < 0) break;

      clustering.join(seed, best);
      ties[best] = -1;
      newest = best;
    }

    for (let candidate = 0; candidate < count; candidate++) {
      ties[candidates[candidate]] = Math.min(0, ties[candidates[candidate]]);
    }
    if (newest === seed) joinLightestNeighbour(clustering, seed);
  }
}

/** For a node whose neighbours were all taken before its turn. */
function joinLightestNeighbour(clustering: Clustering, node: number): void {
  const { graph, clusterOf, weights } = clustering;
  let best = node;
  for (let arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
    const cluster = clusterOf[graph.targets[arc]];
    if (cluster === node || !clustering.admits(cluster, node)) continue;
    if (best === node || weights[cluster] < weights[best]) best = cluster;
  }
  clustering.join(best, node);
}

import type { RandomStream } from '../random-stream.js';
import { type Clustering, identity } from './clustering.js';

/**
 * Heavy-edge matching for meshes, except that a node may also join a cluster that has formed.
 * Each node that is still alone takes the neighbour with the most arc weight per unit of cluster
 * weight, which keeps clusters small and round. Unshuffled, it keeps a regular grid regular.
 */
export function matchNeighbours(clustering: Clustering, shuffler?: RandomStream): void {
  const { nodes, offsets, targets, arcWeights, arcMask } = clustering.graph;
  const { clusterOf, weights } = clustering;
  const order = shuffler?.shuffle(identity(nodes), nodes);
  const taken = new Uint8Array(nodes);

  for (let i = 0; i < nodes; i++) {
    const node = order ? order[i] : i;
    if (taken[node]) continue;

    let best = -1;
    let bestRating = 0;
    for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
      const cluster = clusterOf[targets[arc]];
      const rating = arcWeights[arc & arcMask] / (weights[cluster] + 1);
      if (rating > bestRating && cluster !== node && clustering.admits(cluster, node)) {
        best = cluster;
        bestRating = rating;
      }
    }
    if (best < 0) continue;

    clustering.join(best, node);
    taken[best] = 1;
  }
}

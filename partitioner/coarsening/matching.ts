import type { Clustering } from './clustering.js';

/**
 * Greedy agglomeration for meshes: each node that is still alone joins the neighbouring cluster
 * with the most arc weight per unit of node weight, which keeps clusters small and round.
 */
export function matchNeighbours(clustering: Clustering): void {
  const { nodes, offsets, targets, arcWeights, arcMask } = clustering.graph;
  const { clusterOf, weights } = clustering;
  const taken = new Uint8Array(nodes);

  for (let node = 0; node < nodes; node++) {
    if (taken[node]) continue;

    let best = -1;
    let bestRating = 0;
    for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
      const other = targets[arc];
      if (other === node || taken[other]) continue;

      const rating = arcWeights[arc & arcMask] / (weights[other] + 1);
      if (rating > bestRating && clustering.admits(clusterOf[other], node)) {
        best = other;
        bestRating = rating;
      }
    }
    if (best < 0) continue;

    clustering.join(clusterOf[best], node);
    taken[node] = 1;
    taken[best] = 1;
  }
}

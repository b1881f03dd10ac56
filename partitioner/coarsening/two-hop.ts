import type { Clustering } from './clustering.js';

/**
 * Groups the nodes left alone by the cluster that they would most like to join, and those with no
 * neighbour by part. Without this, a full hub's leaves or a dust of components stall coarsening.
 * Does nothing if few nodes are alone, because these clusters are not connected.
 */
export function groupLeftovers(clustering: Clustering): void {
  const { graph, clusterOf, partOf } = clustering;
  const { nodes, offsets, targets, arcWeights, arcMask } = graph;
  const accompanied = new Uint8Array(nodes);
  if (markAccompanied(clusterOf, accompanied) > nodes * 0.7) return;

  // One more than the label of the group now filling, by favourite cluster and then by part.
  const filling = new Int32Array(2 * nodes);
  for (let node = 0; node < nodes; node++) {
    if (accompanied[node]) continue;

    let favourite = nodes + (partOf ? partOf[node] % nodes : 0);
    let heaviest = 0;
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if (targets[arc] === node || arcWeights[arc & arcMask] <= heaviest) continue;
      heaviest = arcWeights[arc & arcMask];
      favourite = clusterOf[targets[arc]];
    }

    const group = filling[favourite] - 1;
    if (group >= 0 && clustering.admits(group, node)) clustering.join(group, node);
    else filling[favourite] = node + 1;
  }
}

/** Marks the nodes that are not alone under their own label, and counts them. */
function markAccompanied(clusterOf: Int32Array, accompanied: Uint8Array): number {
  let count = 0;
  for (let node = 0; node < clusterOf.length; node++) {
    const label = clusterOf[node];
    if (label === node) continue;
    count += 2 - accompanied[node] - accompanied[label];
    accompanied[node] = 1;
    accompanied[label] = 1;
  }
  return count;
}

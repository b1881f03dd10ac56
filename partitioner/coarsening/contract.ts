import type { WeightedGraph } from '../weighted-graph.js';

/**
 * Merges each cluster into one node, adding up weights and parallel arcs.
 *
 * @param clusterOf - [nodes]: any node number as each cluster's label. Overwritten with each
 *   node's number in the coarse graph, in order of first appearance so that locality survives.
 */
export function contract(graph: WeightedGraph, clusterOf: Int32Array): WeightedGraph {
  const scratch = new Int32Array(graph.nodes);
  const nodes = renumber(clusterOf, scratch);
  const memberEnds = new Int32Array(nodes + 1);
  listMembers(clusterOf, memberEnds, scratch);

  // Sized for the worst case: pages that are never written are never mapped.
  const mostArcs = Math.min(graph.offsets[graph.nodes], nodes * nodes) + 1;
  const weights = addUp(graph.weights, clusterOf, nodes);
  const coarse = {
    nodes,
    offsets: new Int32Array(nodes + 1),
    targets: new Int32Array(mostArcs),
    arcWeights: new Int32Array(mostArcs),
    arcMask: -1,
    weights,
    loads: graph.loads === graph.weights ? weights : addUp(graph.loads, clusterOf, nodes),
  };
  mergeArcs(graph, coarse, clusterOf, memberEnds, scratch);
  return coarse;
}

function renumber(clusterOf: Int32Array, numberOf: Int32Array): number {
  let clusters = 0;
  for (let node = 0; node < clusterOf.length; node++) {
    const label = clusterOf[node];
    if (numberOf[label] === 0) numberOf[label] = ++clusters;
    clusterOf[node] = numberOf[label] - 1;
  }
  return clusters;
}

/** Sorts the nodes by cluster, and leaves in `ends` where each cluster's members end. */
function listMembers(clusterOf: Int32Array, ends: Int32Array, members: Int32Array): void {
  for (let node = 0; node < clusterOf.length; node++) ends[clusterOf[node] + 1]++;
  for (let cluster = 1; cluster < ends.length; cluster++) ends[cluster] += ends[cluster - 1];
  for (let node = 0; node < clusterOf.length; node++) members[ends[clusterOf[node]]++] = node;
}

function addUp(values: Int32Array, clusterOf: Int32Array, clusters: number): Int32Array {
  const totals = new Int32Array(clusters);
  for (let node = 0; node < clusterOf.length; node++) totals[clusterOf[node]] += values[node];
  return totals;
}

function mergeArcs(
  { offsets, targets, arcWeights, arcMask }: WeightedGraph,
  coarse: WeightedGraph,
  clusterOf: Int32Array,
  memberEnds: Int32Array,
  members: Int32Array,
): void {
  const { targets: coarseTargets, arcWeights: coarseWeights } = coarse;

  // One past the newest arc into each cluster. Entries from earlier rows need no clearing.
  const arcEnd = new Int32Array(coarse.nodes);
  let arcs = 0;
  let member = 0;
  for (let cluster = 0; cluster < coarse.nodes; cluster++) {
    const rowStart = arcs;
    for (const last = memberEnds[cluster]; member < last; member++) {
      const node = members[member];
      for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
        const other = clusterOf[targets[arc]];
        if (other === cluster) continue;

        if (arcEnd[other] > rowStart) {
          coarseWeights[arcEnd[other] - 1] += arcWeights[arc & arcMask];
        } else {
          coarseTargets[arcs] = other;
          coarseWeights[arcs] = arcWeights[arc & arcMask];
          arcEnd[other] = ++arcs;
        }
      }
    }
    coarse.offsets[cluster + 1] = arcs;
  }
}

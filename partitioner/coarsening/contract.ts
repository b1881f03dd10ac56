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
  const firstMember = new Int32Array(nodes).fill(-1);
  chainMembers(clusterOf, firstMember, scratch);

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
  mergeArcs(graph, coarse, clusterOf, firstMember, scratch);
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

function chainMembers(clusterOf: Int32Array, first: Int32Array, next: Int32Array): void {
  for (let node = clusterOf.length - 1; node >= 0; node--) {
    next[node] = first[clusterOf[node]];
    first[clusterOf[node]] = node;
  }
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
  firstMember: Int32Array,
  nextMember: Int32Array,
): void {
  const { targets: coarseTargets, arcWeights: coarseWeights } = coarse;

  // One past the newest arc into each cluster. Entries from earlier rows need no clearing.
  const arcEnd = new Int32Array(coarse.nodes);
  let arcs = 0;
  for (let cluster = 0; cluster < coarse.nodes; cluster++) {
    const rowStart = arcs;
    for (let node = firstMember[cluster]; node >= 0; node = nextMember[node]) {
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

import type { WeightedGraph } from '../weighted-graph.js';
import { ClusterArcs } from './cluster-arcs.js';

/**
 * Merges each cluster into one node, adding up weights and parallel arcs.
 *
 * @param clusterOf - [nodes]: any node number as each cluster's label. Overwritten with each
 *   node's number in the coarse graph, in order of first appearance so that locality survives.
 */
export function contract(graph: WeightedGraph, clusterOf: Int32Array): WeightedGraph {
  const scratch = new Int32Array(graph.nodes);
  const nodes = renumber(clusterOf, scratch);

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
  mergeArcs(new ClusterArcs(graph, clusterOf, nodes, scratch), coarse);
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

function addUp(values: Int32Array, clusterOf: Int32Array, clusters: number): Int32Array {
  const totals = new Int32Array(clusters);
  for (let node = 0; node < clusterOf.length; node++) totals[clusterOf[node]] += values[node];
  return totals;
}

function mergeArcs(source: ClusterArcs, coarse: WeightedGraph): void {
  // One past the newest arc into each cluster. Entries from earlier rows need no clearing.
  const arcEnd = new Int32Array(coarse.nodes);
  while (source.advance()) mergeSlab(source, coarse, arcEnd);
}

function mergeSlab(source: ClusterArcs, coarse: WeightedGraph, arcEnd: Int32Array): void {
  const { ends, others, weights, weightMask } = source;
  const { offsets, targets, arcWeights } = coarse;
  let arcs = offsets[source.first];
  let at = 0;

  for (let cluster = source.first; cluster < source.end; cluster++) {
    const rowStart = arcs;
    for (const end = ends[cluster]; at < end; at++) {
      const other = others[at];
      if (other === cluster) continue;

      if (arcEnd[other] > rowStart) {
        arcWeights[arcEnd[other] - 1] += weights[at & weightMask];
      } else {
        targets[arcs] = other;
        arcWeights[arcs] = weights[at & weightMask];
        arcEnd[other] = ++arcs;
      }
    }
    offsets[cluster + 1] = arcs;
  }
}

import type { Graph } from '../graph/graph.js';
import { fractionsOf } from './capacity.js';

export interface PartitionQuality {
  /** The total weight of the edges between parts; of the arcs, in a directed graph. */
  readonly edgeCut: number;
  /** Rows sent in one halo exchange: for each node, the other parts that it has arcs into. */
  readonly haloRows: number;
  /** How far the fullest part exceeds its due of the node weight: 0.03 is 3%. */
  readonly imbalance: number;
  /** The same, for arcs. */
  readonly arcImbalance: number;
  /** The nodes in each part. */
  readonly partSizes: number[];
}

export interface BalanceGoal {
  readonly parts: number;
  /** [nodes]: finite and non-negative. Every node weighs 1 if absent. */
  readonly nodeWeights?: ArrayLike<number>;
  /** [parts]: positive relative sizes, such as each worker's threads. Equal if absent. */
  readonly shares?: ArrayLike<number>;
}

export function measureQuality(
  graph: Graph,
  partOf: Int32Array,
  { parts, nodeWeights, shares }: BalanceGoal,
): PartitionQuality {
  const sizes = new Int32Array(parts);
  const weights = new Float64Array(parts);
  const arcs = new Float64Array(parts);
  for (let node = 0; node < graph.nodes; node++) {
    sizes[partOf[node]]++;
    weights[partOf[node]] += nodeWeights ? nodeWeights[node] : 1;
    arcs[partOf[node]] += graph.offsets[node + 1] - graph.offsets[node];
  }

  const fractions = fractionsOf(parts, shares);
  const [cutWeight, haloRows] = parts > 1 ? measureCut(graph, partOf, parts) : [0, 0];
  return {
    edgeCut: graph.directed ? cutWeight : cutWeight / 2,
    haloRows,
    imbalance: imbalanceOf(weights, fractions),
    arcImbalance: imbalanceOf(arcs, fractions),
    partSizes: Array.from(sizes),
  };
}

/** The weight of the cut arcs, and the halo rows. */
function measureCut(graph: Graph, partOf: Int32Array, parts: number): Float64Array {
  const { nodes, offsets, targets, weights } = graph;
  const totals = new Float64Array(2);
  const lastSender = new Int32Array(parts).fill(-1);
  for (let node = 0; node < nodes; node++) {
    const own = partOf[node];
    for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
      const part = partOf[targets[arc]];
      if (part === own) continue;

      totals[0] += weights ? weights[arc] : 1;
      if (lastSender[part] !== node) totals[1]++;
      lastSender[part] = node;
    }
  }
  return totals;
}

export function imbalanceOf(amounts: Float64Array, fractions: Float64Array): number {
  const total = amounts.reduce((subtotal, amount) => subtotal + amount, 0);
  if (total === 0) return 0;
  return amounts.reduce(
    (worst, amount, part) => Math.max(worst, amount / (total * fractions[part]) - 1),
    0,
  );
}

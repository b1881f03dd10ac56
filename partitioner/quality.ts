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
  /** [nodes]: a second quantity to balance, which yields to the first where both cannot be. */
  readonly secondWeights?: ArrayLike<number>;
  /** [parts]: positive relative sizes, such as each worker's threads. Equal if absent. */
  readonly shares?: ArrayLike<number>;
}

export function measureQuality(
  graph: Graph,
  partOf: Int32Array,
  { parts, nodeWeights, secondWeights, shares }: BalanceGoal,
): PartitionQuality {
  const sizes = new Float64Array(parts);
  const arcs = new Float64Array(parts);
  countByPart(graph, partOf, sizes, arcs);

  const fractions = fractionsOf(parts, shares);
  const balanced = [nodeWeights ? addByPart(nodeWeights, partOf, parts) : sizes];
  if (secondWeights) balanced.push(addByPart(secondWeights, partOf, parts));

  const [cutWeight, haloRows] = parts > 1 ? measureCut(graph, partOf, parts) : [0, 0];
  return {
    edgeCut: graph.directed ? cutWeight : cutWeight / 2,
    haloRows,
    imbalance: Math.max(...balanced.map((amounts) => imbalanceOf(amounts, fractions))),
    arcImbalance: imbalanceOf(arcs, fractions),
    partSizes: Array.from(sizes),
  };
}

/** Adds whole runs of nodes, since consecutive nodes are often in one part. */
function countByPart(
  { nodes, offsets }: Graph,
  partOf: Int32Array,
  sizes: Float64Array,
  arcs: Float64Array,
): void {
  let first = 0;
  for (let end = 1; end <= nodes; end++) {
    if (end < nodes && partOf[end] === partOf[first]) continue;
    sizes[partOf[first]] += end - first;
    arcs[partOf[first]] += offsets[end] - offsets[first];
    first = end;
  }
}

function addByPart(amounts: ArrayLike<number>, partOf: Int32Array, parts: number): Float64Array {
  const totals = new Float64Array(parts);
  for (let node = 0; node < partOf.length; node++) totals[partOf[node]] += amounts[node];
  return totals;
}

/** The weight of the cut arcs, and the halo rows. */
function measureCut(graph: Graph, partOf: Int32Array, parts: number): Float64Array {
  const { nodes, offsets, targets, weights } = graph;
  const lastSender = new Int32Array(parts).fill(-1);
  const around = new Int32Array(nodes);
  const totals = new Float64Array(2);
  for (let node = 0; node < nodes; node++) {
    const own = partOf[node];
    const first = offsets[node];
    const degree = offsets[node + 1] - first;

    // Gathering first lets the cache misses overlap.
    for (let i = 0; i < degree; i++) around[i] = partOf[targets[first + i]];

    for (let i = 0; i < degree; i++) {
      const part = around[i];
      if (part === own) continue;

      totals[0] += weights ? weights[first + i] : 1;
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

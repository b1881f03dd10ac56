import type { Graph } from '../graph/graph.js';

/**
 * An undirected graph as every phase of the partitioner sees it. Weights are integers that total
 * less than 2^31, so gains are exact. Arcs are in any order, and self-loops are ignored.
 */
export interface WeightedGraph {
  readonly nodes: number;
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** Arc a weighs `arcWeights[a & arcMask]`, at least 1. A mask of 0 spares an array of ones. */
  readonly arcWeights: Int32Array;
  readonly arcMask: number;
  /** [nodes]: the quantity to balance. */
  readonly weights: Int32Array;
  /** [nodes]: a second quantity to balance, or `weights` itself when there is only one. */
  readonly loads: Int32Array;
}

const UNIT = Int32Array.of(1);

/** Half the range of an Int32, which leaves room for rounding every weight up. */
const LARGEST_TOTAL = 2 ** 30;

export function weigh(
  { nodes, offsets, targets }: Graph,
  arcWeights: Int32Array | undefined,
  weights: Int32Array,
  loads: Int32Array = weights,
): WeightedGraph {
  const arcMask = arcWeights ? -1 : 0;
  return { nodes, offsets, targets, arcWeights: arcWeights ?? UNIT, arcMask, weights, loads };
}

/** Integers in the same proportions, none below `least`: the values themselves where they fit. */
export function toIntegers(values: ArrayLike<number>, least: number): Int32Array {
  let total = 0;
  let whole = true;
  for (let i = 0; i < values.length; i++) {
    total += values[i];
    whole &&= Number.isInteger(values[i]) && values[i] >= least;
  }

  const exact = total === 0 || (whole && total <= LARGEST_TOTAL);
  const integers = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const scaled = exact ? values[i] : Math.round((values[i] / total) * LARGEST_TOTAL);
    integers[i] = Math.max(least, scaled);
  }
  return integers;
}

export function sum(values: Int32Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The subgraph induced by one part, and each of its nodes' numbers in `graph`. */
export function extractPart(
  graph: WeightedGraph,
  partOf: Int32Array,
  part: number,
): { subgraph: WeightedGraph; members: Int32Array } {
  const renumbered = new Int32Array(graph.nodes);
  let nodes = 0;
  let mostArcs = 0;
  for (let node = 0; node < graph.nodes; node++) {
    if (partOf[node] !== part) continue;
    renumbered[node] = nodes++;
    mostArcs += graph.offsets[node + 1] - graph.offsets[node];
  }

  const members = new Int32Array(nodes);
  const offsets = new Int32Array(nodes + 1);
  const targets = new Int32Array(mostArcs);
  const arcWeights = new Int32Array(mostArcs);
  let arcs = 0;
  for (let node = 0; node < graph.nodes; node++) {
    if (partOf[node] !== part) continue;
    for (let arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
      if (partOf[graph.targets[arc]] !== part) continue;
      targets[arcs] = renumbered[graph.targets[arc]];
      arcWeights[arcs++] = graph.arcWeights[arc & graph.arcMask];
    }
    members[renumbered[node]] = node;
    offsets[renumbered[node] + 1] = arcs;
  }

  const weights = gather(graph.weights, members);
  const loads = graph.loads === graph.weights ? weights : gather(graph.loads, members);
  const subgraph = { nodes, offsets, targets, arcWeights, arcMask: -1, weights, loads };
  return { subgraph, members };
}

/** `values[indices[i]]` for every i. */
export function gather(values: Int32Array, indices: Int32Array): Int32Array {
  const gathered = new Int32Array(indices.length);
  for (let i = 0; i < indices.length; i++) gathered[i] = values[indices[i]];
  return gathered;
}

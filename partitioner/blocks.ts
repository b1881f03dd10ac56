import type { Graph } from '../graph/graph.js';
import { imbalanceOf } from './quality.js';

/** Each try cuts the node numbers this many times finer than the last. */
const REFINEMENT = 8;

/**
 * A partition that never reads an arc: runs of consecutive nodes, as long as balance allows, so
 * that whatever locality the numbering has is kept. Balances nodes and arcs.
 */
export function partitionByBlocks(
  graph: Graph,
  fractions: Float64Array,
  imbalance: number,
): Int32Array {
  const parts = fractions.length;
  const partOf = new Int32Array(graph.nodes);
  if (cutRanges(graph, fractions, partOf) <= imbalance) return partOf;

  let length = graph.nodes / parts;
  do {
    length = Math.max(1, Math.floor(length / REFINEMENT));
  } while (dealBlocks(graph, fractions, length, partOf) > imbalance && length > 1);
  return partOf;
}

/** Gives each part one range, and returns the imbalance of the arcs. */
function cutRanges({ nodes, offsets }: Graph, fractions: Float64Array, partOf: Int32Array): number {
  const arcs = new Float64Array(fractions.length);
  let reached = 0;
  for (let part = 0; part < fractions.length; part++) {
    const first = Math.round(reached * nodes);
    reached += fractions[part];
    const end = Math.round(reached * nodes);
    partOf.fill(part, first, end);
    arcs[part] = offsets[end] - offsets[first];
  }
  return imbalanceOf(arcs, fractions);
}

/**
 * Deals blocks in order of falling arcs, each to the part that has the fewest arcs for its share
 * among those still short of nodes. Returns the larger imbalance.
 */
function dealBlocks(
  { nodes, offsets }: Graph,
  fractions: Float64Array,
  length: number,
  partOf: Int32Array,
): number {
  const endOf = (first: number): number => Math.min(nodes, first + length);
  const arcsOf = (first: number): number => offsets[endOf(first)] - offsets[first];
  const firsts = Array.from({ length: Math.ceil(nodes / length) }, (_, block) => block * length);
  firsts.sort((a, b) => arcsOf(b) - arcsOf(a));

  const heldNodes = new Float64Array(fractions.length);
  const heldArcs = new Float64Array(fractions.length);
  for (const first of firsts) {
    let best = 0;
    let leastFull = Infinity;
    for (let part = 0; part < fractions.length; part++) {
      const fullness = heldArcs[part] / fractions[part];
      if (fullness >= leastFull || heldNodes[part] >= fractions[part] * nodes) continue;
      best = part;
      leastFull = fullness;
    }
    partOf.fill(best, first, endOf(first));
    heldNodes[best] += endOf(first) - first;
    heldArcs[best] += arcsOf(first);
  }
  return Math.max(imbalanceOf(heldNodes, fractions), imbalanceOf(heldArcs, fractions));
}

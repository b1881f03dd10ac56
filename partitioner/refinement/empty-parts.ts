import { identity } from '../coarsening/clustering.js';
import type { WeightedGraph } from '../weighted-graph.js';

/**
 * Gives each empty part one node of low degree. Limits bound parts only from above, so with many
 * parts or a loose balance the smallest cut can leave some unused.
 */
export function fillEmptyParts(graph: WeightedGraph, limits: Int32Array, partOf: Int32Array): void {
  const { nodes, offsets, weights } = graph;
  const sizes = new Int32Array(limits.length);
  for (let node = 0; node < nodes; node++) sizes[partOf[node]]++;

  // The roomiest is last: a node that does not fit there fits in none of them.
  const empty = Array.from(identity(limits.length).filter((part) => sizes[part] === 0));
  if (empty.length === 0) return;
  empty.sort((a, b) => limits[a] - limits[b]);

  const degreeOf = (node: number): number => offsets[node + 1] - offsets[node];
  for (const node of identity(nodes).sort((a, b) => degreeOf(a) - degreeOf(b))) {
    const part = empty[empty.length - 1];
    if (sizes[partOf[node]] === 1 || weights[node] > limits[part]) continue;

    sizes[partOf[node]]--;
    partOf[node] = part;
    empty.pop();
    if (empty.length === 0) return;
  }
}

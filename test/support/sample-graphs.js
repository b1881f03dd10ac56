import { buildGraph } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';
import { range } from './matrices.js';

/** A graph from [source, target] or [source, target, weight] rows. */
export function graphOf(nodes, edges, { directed = false } = {}) {
  const sources = Int32Array.from(edges, ([source]) => source);
  const targets = Int32Array.from(edges, ([, target]) => target);
  const weights = edges[0]?.length > 2 ? Float32Array.from(edges, ([, , w]) => w) : undefined;
  return buildGraph({ nodes, sources, targets, weights }, { directed });
}

/** Random edges, with a hub, self-loops, a repeated edge and three isolated nodes at the end. */
export function awkwardEdges(nodes, { weighted = false, seed = 1 } = {}) {
  const pick = (edge, end) => Math.floor((nodes - 3) * uniform(seed, edge, end));
  const edges = [
    ...range(2 * nodes).map((edge) => [pick(edge, 0), pick(edge, 1)]),
    ...range(Math.floor(0.8 * (nodes - 3))).map((node) => [node, 1]),
    [2, 2],
    [3, 4],
    [3, 4],
  ];
  return weighted ? edges.map((edge, i) => [...edge, 0.25 + 2 * uniform(seed, i, 2)]) : edges;
}

export const awkwardGraph = (nodes, options = {}) =>
  graphOf(nodes, awkwardEdges(nodes, options), options);

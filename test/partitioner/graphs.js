import fc from 'fast-check';
import { buildGraph } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';

/** @param edges - [source, target] or [source, target, weight] */
export function graphOf(nodes, edges, directed = false) {
  const sources = Int32Array.from(edges, (edge) => edge[0]);
  const targets = Int32Array.from(edges, (edge) => edge[1]);
  const weights = edges[0]?.length === 3 ? Float32Array.from(edges, (edge) => edge[2]) : undefined;
  return buildGraph({ nodes, sources, targets, weights }, { directed });
}

export const range = (count) => Array.from({ length: count }, (_, i) => i);

export function grid(side) {
  const edges = range(side * side).flatMap((node) => [
    ...(node % side > 0 ? [[node, node - 1]] : []),
    ...(node >= side ? [[node, node - side]] : []),
  ]);
  return graphOf(side * side, edges);
}

export const star = (nodes) =>
  graphOf(
    nodes,
    range(nodes - 1).map((leaf) => [0, leaf + 1]),
  );

/** Node v is in community v mod `count`. Degrees are skewed, and one edge in 20 goes anywhere. */
export function planted(nodes, count, degree = 12) {
  const edges = range((nodes * degree) / 2).map((edge) => {
    const source = edge % nodes;
    if (uniform(1, edge, 0) < 0.05) return [source, Math.floor(uniform(1, edge, 1) * nodes)];
    const member = Math.floor(uniform(1, edge, 1) ** 3 * (nodes / count));
    return [source, member * count + (source % count)];
  });
  return graphOf(nodes, edges);
}

/** Small graphs, directed or not, with isolated nodes, self-loops and repeated edges. */
export const anyGraph = fc.integer({ min: 1, max: 120 }).chain((nodes) => {
  const node = fc.nat(nodes - 1);
  return fc
    .tuple(fc.array(fc.tuple(node, node), { maxLength: 3 * nodes, size: 'max' }), fc.boolean())
    .map(([edges, directed]) => graphOf(nodes, edges, directed));
});

/** Every arc as [source, target, weight]. */
export const listArcs = ({ nodes, offsets, targets, weights }) =>
  range(nodes).flatMap((node) =>
    range(offsets[node + 1] - offsets[node]).map((i) => {
      const arc = offsets[node] + i;
      return [node, targets[arc], weights?.[arc] ?? 1];
    }),
  );

/** The total of `amountOf(node)` in each part. */
export function totalsByPart(partOf, parts, amountOf = () => 1) {
  const totals = new Array(parts).fill(0);
  for (const [node, part] of partOf.entries()) totals[part] += amountOf(node);
  return totals;
}

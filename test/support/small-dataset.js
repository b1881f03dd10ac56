// Small inputs on disk, with a dense reference for what `propagate` should make of them.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { mapEntries, matrix, multiply, randomFeatures, sum, toRows } from './matrices.js';
import { writeEdges, writeNpy } from './result-files.js';
import { awkwardEdges } from './sample-graphs.js';

/** Has a hub, self-loops, a repeated edge and isolated nodes unless `edges` are given. */
export function writeDataset(parent, { nodes = 60, width = 5, edges = awkwardEdges(nodes) } = {}) {
  const folder = mkdtempSync(join(parent, 'dataset-'));
  const x = randomFeatures(nodes, width);
  const graph = writeEdges(join(folder, 'edges.csv'), edges);
  return { folder, graph, features: writeNpy(join(folder, 'features.npy'), x), nodes, edges, x };
}

/** (D^-1/2 (A + I) D^-1/2)^hops X, straight from the rows of the edge list. */
export function propagated({ nodes, edges, x }, hops, direction = 'undirected') {
  const listed = matrix(nodes, nodes, () => 0);
  for (const [source, target, weight] of edges) {
    listed[source][target] = weight === undefined ? 1 : listed[source][target] + weight;
  }

  const gathered = {
    out: (i, j) => listed[i][j],
    in: (i, j) => listed[j][i],
    undirected: (i, j) => Math.max(listed[i][j], listed[j][i]),
  }[direction];
  const a = matrix(nodes, nodes, (i, j) => gathered(i, j) || Number(i === j));
  const degrees = a.map(sum);
  const normalised = mapEntries(a, (entry, i, j) => entry / Math.sqrt(degrees[i] * degrees[j]));

  let z = toRows(x.values, x.width);
  for (let hop = 0; hop < hops; hop++) z = multiply(normalised, z);
  return z;
}

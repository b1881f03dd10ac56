// Collections of small graphs in memory, in the form in which the readers give them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildGraph } from '../../dist/graph/build.js';
import { attachCollection } from '../../dist/graph/collections/collection.js';
import { uniform } from '../../dist/graph/random.js';
import { range } from './matrices.js';

const columnsOf = (row) => row.map((_, i) => ({ name: `column ${i + 1}` }));

/** Whole numbers and text are classes. */
export function asLabels(values) {
  if (values.some((value) => typeof value === 'number' && !Number.isInteger(value))) {
    return { kind: 'numbers', values: Float32Array.from(values) };
  }
  const names = [...new Set(values.map(String))].sort();
  return {
    kind: 'classes',
    names,
    values: Int32Array.from(values, (value) => names.indexOf(String(value))),
  };
}

/**
 * @param graphs - each { nodes, edges, role } with, if any has them, `target`, and rows or values
 *   for its nodes or edges: `features`, `edgeFeatures`, `nodeTargets`, `edgeTargets`
 */
export function collectionOf(graphs) {
  let nodes = 0;
  const ends = graphs.flatMap((graph) => {
    nodes += graph.nodes;
    return graph.edges.map((edge) => edge.map((end) => end + nodes - graph.nodes));
  });
  const [sources, targets] = [0, 1].map((end) => Int32Array.from(ends, (edge) => edge[end]));
  const graph = buildGraph({ nodes, sources, targets }, { directed: false });

  const all = (name) =>
    graphs[0][name] === undefined ? undefined : graphs.flatMap((each) => each[name]);
  const [features, edgeFeatures, nodeTargets] = ['features', 'edgeFeatures', 'nodeTargets'].map(
    all,
  );
  const listed = {
    graphs: graphs.length,
    graphOfNode: Int32Array.from(graphs.flatMap((each, id) => new Array(each.nodes).fill(id))),
    targets: all('target') ? [asLabels(all('target'))] : [],
    edgeTargets: all('edgeTargets') ? [asLabels(all('edgeTargets'))] : [],
    split: all('role') && Uint8Array.from(all('role')),
  };

  return {
    graph,
    collection: attachCollection('graphs', listed, graph, sources, targets),
    features: features && {
      kind: 'dense',
      rows: nodes,
      width: features[0].length,
      values: Float32Array.from(features.flat()),
    },
    edgeFeatures: edgeFeatures && {
      columns: columnsOf(edgeFeatures[0]),
      sources,
      targets,
      values: Float32Array.from(edgeFeatures.flat()),
    },
    labels: nodeTargets && asLabels(nodeTargets),
  };
}

/**
 * Paths of 5 to 9 nodes with a chord. Every other one has edges of a second kind, and a target to
 * match.
 */
export function markedPaths(count = 24, seed = 1) {
  return range(count).map((id) => {
    const draw = (i, j) => uniform(seed + 100 * id, i, j);
    const nodes = 5 + (id % 5);
    const edges = [...range(nodes - 1).map((node) => [node, node + 1]), [1, 3 + (id % 2)]];
    return {
      nodes,
      edges,
      features: range(nodes).map((node) => [draw(node, 0), draw(node, 1) + 2 * (id % 2)]),
      edgeFeatures: edges.map((_, edge) => [draw(edge, 2) + (id % 2)]),
      target: id % 2,
      role: [1, 1, 1, 1, 2, 2, 1, 1, 3, 3, 2, 3][id % 12],
    };
  });
}

/** The same graph with its nodes and edges in another order. */
export function relabelled(graph, seed) {
  const order = range(graph.nodes).sort((a, b) => uniform(seed, a, 0) - uniform(seed, b, 0));
  return {
    ...graph,
    edges: graph.edges.map((edge) => edge.map((end) => order.indexOf(end))).reverse(),
    edgeFeatures: graph.edgeFeatures?.toReversed(),
    features: graph.features && order.map((node) => graph.features[node]),
  };
}

/** Two molecules with these many kinds of atom and of bond, and a quantity to predict. */
export function withVocabulary(atoms, bonds) {
  const oneHot = (kinds) => (_, i) => range(kinds).map((kind) => Number(kind === i % kinds));
  return collectionOf(
    markedPaths(2).map((graph, id) => ({
      ...graph,
      features: graph.features.map(oneHot(atoms)),
      edgeFeatures: graph.edges.map(oneHot(bonds)),
      target: id + 0.5,
    })),
  );
}

/** Writes graphs as a TU folder. @returns the folder */
export function writeTu(folder, graphs) {
  const lines = {
    A: [],
    graph_indicator: [],
    graph_labels: [],
    node_attributes: [],
    edge_attributes: [],
    edge_targets: [],
  };
  for (const [
    id,
    { nodes, edges, features, edgeFeatures, edgeTargets = [], target },
  ] of graphs.entries()) {
    lines.A.push(...edges.map((ends) => ends.map((end) => end + 1 + lines.graph_indicator.length)));
    lines.graph_indicator.push(...range(nodes).map(() => id + 1));
    lines.graph_labels.push(target);
    lines.node_attributes.push(...features);
    lines.edge_attributes.push(...edgeFeatures);
    lines.edge_targets.push(...edgeTargets);
  }

  mkdirSync(folder, { recursive: true });
  for (const [name, rows] of Object.entries(lines)) {
    if (rows.length > 0) writeFileSync(join(folder, `PATHS_${name}.txt`), `${rows.join('\n')}\n`);
  }
  return folder;
}

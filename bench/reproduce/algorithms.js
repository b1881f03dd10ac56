// GDT's algorithmic tasks on random connected graphs, with the answers from textbook algorithms.
import { uniform } from '../../dist/graph/random.js';
import { range } from '../../test/support/matrices.js';

/** The paper gives no edge chance. This one leaves about a third of the edges as bridges. */
const MEAN_DEGREE = 2;

/** Adds edges to a forest, and tells whether each joined two trees. */
function forest(nodes) {
  const parents = range(nodes);
  const rootOf = (node) => (parents[node] === node ? node : rootOf(parents[node]));
  const link = ([u, v]) => {
    const [a, b] = [rootOf(u), rootOf(v)];
    parents[a] = b;
    return a !== b;
  };
  return { rootOf, link };
}

function connectedGraph(nodes, draw) {
  const edges = range(nodes).flatMap((u) =>
    range(u)
      .filter(() => draw() < MEAN_DEGREE / nodes)
      .map((v) => [v, u]),
  );
  const { link } = forest(nodes);
  let pieces = nodes - edges.filter(link).length;
  while (pieces > 1) {
    const edge = [0, 1].map(() => Math.floor(nodes * draw()));
    if (!link(edge)) continue;
    edges.push(edge);
    pieces--;
  }
  return { nodes, edges };
}

function bridgesOf({ nodes, edges }) {
  return edges.map((edge) => {
    const { link } = forest(nodes);
    for (const other of edges) if (other !== edge) link(other);
    return Number(link(edge));
  });
}

/** From node 0 to node 1, by augmenting paths. */
function maximumFlow(nodes, arcs, capacities) {
  const left = range(nodes).map(() => new Array(nodes).fill(0));
  for (const [arc, [u, v]] of arcs.entries()) left[u][v] = capacities[arc];

  for (let flow = 0; ; ) {
    const paths = new Map([[0, []]]);
    for (const [u, path] of paths) {
      for (const v of range(nodes))
        if (left[u][v] > 1e-9 && !paths.has(v)) paths.set(v, [...path, [u, v]]);
    }
    if (!paths.has(1)) return flow;

    const gain = Math.min(...paths.get(1).map(([u, v]) => left[u][v]));
    for (const [u, v] of paths.get(1))
      [left[u][v], left[v][u]] = [left[u][v] - gain, left[v][u] + gain];
    flow += gain;
  }
}

export const TASKS = {
  bridges: (graph) => ({ ...graph, edgeTargets: bridgesOf(graph) }),

  cycles(graph) {
    const bridges = bridgesOf(graph);
    const onCycles = new Set(graph.edges.filter((_, edge) => !bridges[edge]).flat());
    return { ...graph, nodeTargets: range(graph.nodes).map((node) => Number(onCycles.has(node))) };
  },

  mst(graph, draw) {
    const weights = graph.edges.map(draw);
    const { link } = forest(graph.nodes);
    const tree = new Set(
      [...weights.keys()]
        .sort((a, b) => weights[a] - weights[b])
        .filter((edge) => link(graph.edges[edge])),
    );
    return {
      ...graph,
      edgeFeatures: weights.map((weight) => [weight]),
      edgeTargets: weights.map((_, edge) => Number(tree.has(edge))),
    };
  },

  flow({ nodes, edges: once }, draw) {
    const edges = [...once, ...once.map((edge) => edge.toReversed())];
    const capacities = edges.map(() => 10 * draw());
    const features = range(nodes).map((node) => [Number(node === 0), Number(node === 1)]);
    return {
      nodes,
      edges,
      features,
      edgeFeatures: capacities.map((each) => [each]),
      target: maximumFlow(nodes, edges, capacities),
    };
  },
};

/** @param sets - each [graphs, nodes, role] */
export function algorithmGraphs(task, seed, sets) {
  let draws = 0;
  const draw = () => uniform(seed, draws++, 0);
  return sets.flatMap(([count, nodes, role]) =>
    range(count).map(() => ({ ...TASKS[task](connectedGraph(nodes, draw), draw), role })),
  );
}

import { createRequire } from 'node:module';
import { arcsOf } from '../build.js';
import type { Graph } from '../graph.js';
import { uniform } from '../random.js';

interface Network {
  addNode(node: number): void;
  addEdge(source: number, target: number): void;
}

type Louvain = (network: Network, options: { rng(): number }) => Record<number, number>;

/** [nodes]: the Louvain communities of a small undirected graph, the same on every call. */
export function louvainCommunities(graph: Graph): Int32Array {
  // Loaded on first use, as most jobs never come here.
  const load = createRequire(import.meta.url);
  const network: Network = new (load('graphology').UndirectedGraph)();
  const louvain: Louvain = load('graphology-communities-louvain');

  const { sources, targets } = arcsOf(graph);
  for (let node = 0; node < graph.nodes; node++) network.addNode(node);
  for (const [arc, source] of sources.entries())
    if (source < targets[arc]) network.addEdge(source, targets[arc]);

  let draws = 0;
  const communities = louvain(network, { rng: () => uniform(0, draws++, 0) });
  return new Int32Array(graph.nodes).map((_, node) => communities[node]);
}

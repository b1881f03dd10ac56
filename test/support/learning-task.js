import { uniform } from '../../dist/graph/random.js';
import { randomFeatures, range } from './matrices.js';
import { graphOf } from './sample-graphs.js';

export const CLASSES = ['ant', 'bee', 'cat'];

/**
 * Three planted classes that both the edges and, noisily, the features follow, with a hub, a
 * self-loop and an isolated node. Node v has class v % 3.
 */
export function learningTask({
  nodes = 90,
  width = 9,
  seed = 1,
  directed = false,
  sparse = false,
} = {}) {
  const pick = (edge, draw) => Math.floor(((nodes - 3) / 3) * uniform(seed, edge, draw));
  const edges = range(3 * nodes).map((edge) => {
    const other = uniform(seed, edge, 2) < 0.85 ? edge % 3 : (edge + 1) % 3;
    return [3 * pick(edge, 0) + (edge % 3), 3 * pick(edge, 1) + other];
  });
  edges.push(
    ...range(nodes / 6).map((node) => [0, 3 * node]),
    [4, 4],
    [nodes - 3, 0],
    [nodes - 2, 1],
  );

  const features = randomFeatures(nodes, width, seed);
  for (const node of range(nodes)) {
    for (let column = node % 3; column < width; column += 3)
      features.values[node * width + column] += 1.2;
  }

  return {
    graph: graphOf(nodes, edges, { directed }),
    features: sparse ? bagOfWords(nodes, seed) : features,
    labels: {
      kind: 'classes',
      names: CLASSES,
      values: Int32Array.from(range(nodes), (v) => v % 3),
    },
    split: Uint8Array.from(range(nodes), (node) => [1, 1, 2, 3][Math.floor(node / 3) % 4]),
  };
}

/** Four words a node out of 60, most of them from its class's own twenty. */
function bagOfWords(nodes, seed) {
  const word = (node, slot) => {
    const topic = uniform(seed, node, slot) < 0.7 ? node % 3 : (node + 1) % 3;
    return 15 * slot + 5 * topic + Math.floor(5 * uniform(seed, node, slot + 4));
  };
  return {
    kind: 'sparse',
    rows: nodes,
    width: 60,
    offsets: Int32Array.from(range(nodes + 1), (node) => 4 * node),
    columns: Int32Array.from(range(4 * nodes), (entry) => word(entry >> 2, entry % 4)),
    values: Float32Array.from(range(4 * nodes), (entry) => 1 + (entry % 2)),
  };
}

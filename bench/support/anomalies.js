// Plants anomalies in a dataset with sparse features, and scores a ranking of them.
import { arcsOf, buildGraph } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';
import { range } from '../../test/support/matrices.js';

const SHARE = 0.02;
const CANDIDATES = 50;

/**
 * Adds random edges, and gives some nodes the features of others: the farthest of 50, as Ding et
 * al. 2019 do, or, which is harder to see, those of any node of another class.
 */
export function plantAnomalies({ graph, features, labels }, seed) {
  const { nodes } = graph;
  const anyNode = (i, j) => Math.floor(nodes * uniform(seed, i, j));
  const entriesOf = (node) =>
    range(features.offsets[node + 1] - features.offsets[node]).map(
      (i) => features.offsets[node] + i,
    );
  const distance = (a, b) => {
    const gap = new Float64Array(features.width);
    for (const at of entriesOf(a)) gap[features.columns[at]] += features.values[at];
    for (const at of entriesOf(b)) gap[features.columns[at]] -= features.values[at];
    return gap.reduce((sum, value) => sum + value * value, 0);
  };

  const kinds = range(nodes).map(
    (node) => ['farthest', 'otherClass'][Math.floor(uniform(seed, node, 0) / SHARE)],
  );
  const donors = kinds.map((kind, node) => {
    if (!kind) return node;
    const others = range(CANDIDATES).map((i) => anyNode(node, 3 + i));
    return kind === 'farthest'
      ? others.reduce((a, b) => (distance(node, b) > distance(node, a) ? b : a))
      : others.find((other) => labels.values[other] !== labels.values[node]);
  });
  const entries = donors.flatMap(entriesOf);
  const offsets = new Int32Array(nodes + 1);
  for (const [node, donor] of donors.entries())
    offsets[node + 1] = offsets[node] + entriesOf(donor).length;

  const real = arcsOf(graph);
  const strays = range(Math.round(SHARE * real.sources.length)).map((i) => [
    anyNode(i, 1),
    anyNode(i, 2),
  ]);
  const [sources, targets] = [real.sources, real.targets].map((ends, end) =>
    Int32Array.from([...ends, ...strays.map((stray) => stray[end])]),
  );
  const pairOf = (a, b) => Math.min(a, b) * nodes + Math.max(a, b);
  const planted = new Set(strays.map(([a, b]) => pairOf(a, b)));

  return {
    kinds,
    isPlanted: (a, b) => planted.has(pairOf(a, b)),
    data: {
      graph: buildGraph({ nodes, sources, targets }, { directed: graph.directed }),
      features: {
        ...features,
        offsets,
        columns: Int32Array.from(entries, (at) => features.columns[at]),
        values: Float32Array.from(entries, (at) => features.values[at]),
      },
    },
  };
}

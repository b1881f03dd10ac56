// Held-out link prediction: do embeddings tell hidden edges from random pairs of nodes?
import { arcsOf, buildGraph } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';
import { auc } from './auc.js';

/** Hides about this share of an undirected graph's edges, but never a node's last. */
export function holdOutEdges(graph, share, seed = 0) {
  const { nodes, offsets } = graph;
  const { sources, targets } = arcsOf(graph);
  const degrees = Int32Array.from({ length: nodes }, (_, v) => offsets[v + 1] - offsets[v]);
  const [kept, hidden] = [[], []];

  sources.forEach((source, arc) => {
    const target = targets[arc];
    if (source >= target) return;

    const hides = uniform(seed, arc, 0) < share && degrees[source] > 1 && degrees[target] > 1;
    (hides ? hidden : kept).push([source, target]);
    if (hides) for (const end of [source, target]) degrees[end]--;
  });

  const [from, to] = [0, 1].map((end) => Int32Array.from(kept, (edge) => edge[end]));
  const random = hidden.map((_, i) => [1, 2].map((j) => Math.floor(nodes * uniform(seed, i, j))));
  const rest = buildGraph({ nodes, sources: from, targets: to }, { directed: false });
  return { graph: rest, edges: kept, hidden, random };
}

/** The chance that a hidden edge outscores a random pair, by inner product and by cosine. */
export function linkAuc({ hidden, random }, values, width) {
  const dot = (a, b) => {
    let sum = 0;
    for (let i = 0; i < width; i++) sum += values[a * width + i] * values[b * width + i];
    return sum;
  };
  const by = (score) => auc(hidden.map(score), random.map(score));
  return {
    product: by(([a, b]) => dot(a, b)),
    cosine: by(([a, b]) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))),
  };
}

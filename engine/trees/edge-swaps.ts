/**
 * Weighted spanning forests by a chain of edge swaps, for the graphs on which a random walk is
 * trapped: by weights of wildly different sizes, or by long thin parts.
 *
 * A step adds a random edge from outside the forest, and drops one from the cycle that this closes,
 * with a chance in proportion to 1 / weight. This is the down-up walk on the k edges outside (Anari
 * et al. 2021). From a start of probability p it comes within total variation ε of the exact law in
 * k (ln ln(1 / p) + ln(1 / 2ε²)) steps, whatever the weights (Cryan, Guo and Mousa 2019).
 */
import type { Graph } from '../../graph/graph.js';
import { deriveKey, uniform } from '../../graph/random.js';
import { UnionFind } from '../algorithms/union-find.js';
import { LinkCutForest } from './link-cut-forest.js';

export const SWAP_ERROR = 1e-6;

export interface EdgeList {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
}

/** The heaviest forest is the likeliest of at most 2^edges, so ln ln(1 / p) is below ln(edges). */
export function swapSteps(edges: number, outside: number): number {
  return Math.ceil(outside * (Math.log(Math.max(edges, 1)) + Math.log(1 / (2 * SWAP_ERROR ** 2))));
}

/** @param graph - undirected, with positive weights and no self-loops */
export function sampleBySwaps(graph: Graph, key: number): EdgeList {
  const { sources, targets, weights } = listEdges(graph);

  // A node v is node v + 1 of the forest, and each forest edge is one further node in between.
  const forest = new LinkCutForest(2 * graph.nodes);
  const edgeAt = new Int32Array(2 * graph.nodes + 1);
  const link = (edge: number, middle: number): void => {
    edgeAt[middle] = edge;
    forest.link(sources[edge] + 1, targets[edge] + 1, middle, 1 / weights[edge]);
  };

  const groups = new UnionFind(graph.nodes);
  let middles = graph.nodes;
  const outside = sources
    .map((_, edge) => edge)
    .sort((a, b) => weights[b] - weights[a] || a - b)
    .filter((edge) => {
      const joins = groups.merge(sources[edge], targets[edge]);
      if (joins) link(edge, ++middles);
      return !joins;
    });

  const sweeps = Math.ceil(swapSteps(sources.length, outside.length) / Math.max(outside.length, 1));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    const sweepKey = deriveKey(key, sweep);
    for (let step = 0; step < outside.length; step++) {
      const place = Math.floor(uniform(sweepKey, step, 0) * outside.length);
      const edge = outside[place];
      const pathLength = forest.selectPath(sources[edge] + 1, targets[edge] + 1);

      const distance = (uniform(sweepKey, step, 1) + 2 ** -33) * (pathLength + 1 / weights[edge]);
      if (distance >= pathLength) continue;

      const middle = forest.cutPathAt(targets[edge] + 1, distance);
      outside[place] = edgeAt[middle];
      link(edge, middle);
    }
  }

  const inside = edgeAt.subarray(graph.nodes + 1, middles + 1);
  return {
    sources: inside.map((edge) => sources[edge]),
    targets: inside.map((edge) => targets[edge]),
  };
}

function listEdges(graph: Graph): EdgeList & { readonly weights: Float32Array } {
  const sources = new Int32Array(graph.targets.length / 2);
  const targets = new Int32Array(sources.length);
  const weights = new Float32Array(sources.length);

  let edge = 0;
  for (let node = 0; node < graph.nodes; node++) {
    for (let arc = graph.offsets[node]; arc < graph.offsets[node + 1]; arc++) {
      if (graph.targets[arc] < node) continue;

      sources[edge] = node;
      targets[edge] = graph.targets[arc];
      weights[edge++] = graph.weights?.[arc] ?? 1;
    }
  }
  return { sources, targets, weights };
}

/** DiGCN's symmetric operator on a directed graph: the identity less its PageRank Laplacian. */
import { twoWay } from '../algorithms/orient-graph.js';
import { kernels } from '../kernels.js';
import { onHost, retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { adjacency, type Operator, transientAdjacency } from './adjacency.js';
import { allReduce } from './rows.js';
import { smooth } from './smooth.js';

/** The error that is left in the ranks. */
const PRECISION = 1e-6;

export interface PagerankSmoothingOptions {
  readonly teleport: number;
  /** Whether P itself teleports, and not only the walk that gives π. */
  readonly exact: boolean;
  /** Whether the result is scaled by its row sums on both sides, which bounds its spectrum by 1. */
  readonly renormalise: boolean;
}

/**
 * (Π^1/2 P Π^-1/2 + Π^-1/2 Pᵀ Π^1/2) / 2, with P the walk on A + I and Π its PageRank. A row of
 * `given` lists the arcs that leave it.
 */
export function pagerankSmoothing(given: ShardGraph, options: PagerankSmoothingOptions): Operator {
  const { graph, leaving, arriving } = walkBothWays(given);
  const { arcRows, columns } = graph.pattern;
  const roots = graph.halo.extendValues(
    ranks(graph.withWeights(arriving), options.teleport).map(Math.sqrt),
  );

  const share = options.exact ? (1 - options.teleport) / 2 : 1 / 2;
  const weights = leaving.map((chance, arc) => {
    const ratio = roots[arcRows[arc]] / roots[columns[arc]];
    return share * (chance * ratio + arriving[arc] / ratio);
  });

  const local = graph.withWeights(weights);
  if (options.exact) return withTeleports(local, roots.subarray(0, graph.rows), options);
  return adjacency(local, options.renormalise ? 'symmetric' : 'none');
}

/** On the undirected pattern with self-loops, P_ij and P_ji for each arc. */
function walkBothWays(given: ShardGraph) {
  const both = twoWay(given);
  const [out, back] = [both.outward, both.inward].map((way) =>
    both.graph.withWeights(way).withSelfLoops(),
  );
  const degrees = out.halo.extendValues(out.degrees());
  const chances = ({ weights }: ShardGraph, origins: Int32Array): Float32Array =>
    (weights as Float32Array).map((weight, arc) => weight / (degrees[origins[arc]] || 1));

  const { arcRows, columns } = out.pattern;
  return { graph: out, leaving: chances(out, arcRows), arriving: chances(back, columns) };
}

/** [owned rows]: PageRank times the node count. */
function ranks(arrivals: ShardGraph, teleport: number): Float32Array {
  const hops = Math.ceil(Math.log(PRECISION) / Math.log(1 - teleport));
  return onHost(() => {
    const start = tf.fill([arrivals.rows, 1], 1) as Tensor2D;
    return kernels.download(smooth(transientAdjacency(arrivals, {}), start, { hops, teleport }));
  });
}

/** Adds α (s tᵀ + t sᵀ) / 2n, with s = √π and t = 1 / s. It has rank two, so it is never formed. */
function withTeleports(
  graph: ShardGraph,
  roots: Float32Array,
  { teleport, renormalise }: PagerankSmoothingOptions,
): Operator {
  const { rows, nodes, cluster } = graph;
  const local = adjacency(graph, 'none');
  const s = tf.tensor2d(roots.slice(), [rows, 1]);
  const right = retain(tf.concat([tf.reciprocal(s), s], 1));
  const left = retain(tf.mul(tf.concat([s, tf.reciprocal(s)], 1), teleport / (2 * nodes)));

  const apply = (x: Tensor2D): Tensor2D =>
    tf.add(local.apply(x), tf.matMul(left, allReduce(cluster, tf.matMul(right, x, true))));
  if (!renormalise) return { apply };

  const scales = retain(tf.rsqrt(apply(tf.fill([rows, 1], 1))));
  return { apply: (x) => tf.tidy(() => tf.mul(apply(tf.mul(x, scales)), scales)) };
}

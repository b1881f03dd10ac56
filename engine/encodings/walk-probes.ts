/**
 * Entries of the powers of the walk matrix P = D^-1 A, without forming them.
 *
 * For any Z with E[Z Zᵀ] = I, P^(a+b) = E[(P^a Z) ((Pᵀ)^b Z)ᵀ]. Columns of the identity make that
 * exact and random signs estimate it. Meeting in the middle makes the error shrink with the rows of
 * P^a and P^b, where counting sampled walks would find almost no returns.
 */
import { deriveKey } from '../../graph/random.js';
import { componentRanks, oneHotRanks } from '../algorithms/component-ranks.js';
import { reversed, twoWay } from '../algorithms/orient-graph.js';
import type { Context } from '../context.js';
import { kernels } from '../kernels.js';
import { iterate, onHost } from '../lifetime.js';
import { adjacency } from '../operators/adjacency.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** Exact entries take about this many multiplications in a few seconds. */
const MOST_EXACT_PRODUCTS = 3e10;
const BLOCK_COLUMNS = 64;

export interface ProbeOptions {
  readonly mode: 'auto' | 'exact' | 'sampled';
  /** Random columns, when sampled. */
  readonly samples: number;
}

/** Sums the products of chosen rows of `left` and `right`, as one column. */
export type Reader = (left: Tensor2D, right: Tensor2D) => Tensor2D;

/**
 * The entries that `read` picks from P^1 to P^steps, as [entries, steps]: one exact matrix, or two
 * independent estimates. For a symmetric graph they are those of D^-1/2 A D^-1/2, which has the
 * same diagonals and needs half the products.
 */
export function probePowers(
  context: Context,
  steps: number,
  options: ProbeOptions,
  read: Reader,
): Float32Array[] {
  const { graph } = context;
  const probe = prober(graph, steps, read);
  const ranks = exactRanks(graph, steps, options);

  const columns = ranks ? ranks.largest : Math.ceil(options.samples / 2);
  const estimates = ranks ? 1 : 2;
  const blocks = Math.ceil(columns / BLOCK_COLUMNS);
  const draw = (first: number, width: number, estimate: number): Tensor2D => {
    if (ranks) return tf.tensor2d(oneHotRanks(ranks.ranks, first, width), [graph.rows, width]);
    const key = deriveKey(deriveKey(context.key('probes'), estimate), first);
    return kernels.randomSigns(graph.globalIds, width, key, 1);
  };

  return Array.from({ length: estimates }, (_, estimate) =>
    onHost(() => {
      const total = iterate<Tensor2D>(tf.fill([1, steps], 0), blocks, (sum, block) => {
        const first = block * BLOCK_COLUMNS;
        const entries = probe(draw(first, Math.min(BLOCK_COLUMNS, columns - first), estimate));
        const done = estimate * blocks + block + 1;
        context.progress({ phase: 'probes', done, total: estimates * blocks });
        return tf.add(entries, sum);
      });
      return kernels.download(ranks ? total : tf.mul(total, 1 / columns));
    }),
  );
}

function exactRanks(graph: ShardGraph, steps: number, { mode, samples }: ProbeOptions) {
  if (mode === 'sampled') return undefined;

  const ranks = componentRanks(graph.symmetric ? graph : twoWay(graph).graph);
  const products = ranks.largest * steps * graph.cluster.sum(graph.pattern.arcs + 4 * graph.rows);
  const affordable = ranks.largest <= samples || products <= MOST_EXACT_PRODUCTS;
  return mode === 'exact' || affordable ? ranks : undefined;
}

/** From a block Z, which it frees, to its share of the entries. */
function prober(graph: ShardGraph, steps: number, read: Reader): (z: Tensor2D) => Tensor2D {
  const forward = adjacency(graph, graph.symmetric ? 'symmetric' : 'receiver');
  const backward = graph.symmetric ? undefined : adjacency(reversed(graph), 'sender');

  return (z) => {
    let left = z;
    let right = tf.clone(z);
    const columns = Array.from({ length: steps }, (_, step) => {
      const stale = step % 2 === 0 ? left : right;
      if (step % 2 === 0) left = forward.apply(left);
      else right = backward ? backward.apply(right) : tf.clone(left);
      stale.dispose();
      return tf.tidy(() => read(left, right));
    });
    return tf.concat(columns, 1);
  };
}

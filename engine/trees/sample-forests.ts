import { deriveKey } from '../../graph/random.js';
import { gatherGraph } from '../algorithms/reshape-graph.js';
import type { Context } from '../context.js';
import type { ShardGraph } from '../shard-graph.js';
import { BlockSampler } from './block-sampler.js';
import { SWAP_ERROR } from './edge-swaps.js';
import { samplePartitioned } from './partitioned-sampler.js';
import { WholeSampler } from './whole-sampler.js';
import { ROOT } from './wilson.js';

export const SAMPLERS = ['exact', 'partitioned', 'block'] as const;

export interface ForestRequest {
  readonly trees: number;
  readonly sampler: (typeof SAMPLERS)[number];
  readonly blocks: number;
}

export interface Forests {
  /** For each forest, every owned row's arc to its parent, or `ROOT`. */
  readonly parentArcs: Int32Array[];
  readonly notes: string[];
}

/**
 * Independent random spanning forests, each with a chance in proportion to the product of its
 * edges' weights.
 *
 * @param graph - undirected, with positive weights and no self-loops
 */
export function sampleForests(
  context: Context,
  graph: ShardGraph,
  request: ForestRequest,
): Forests {
  const keys = Array.from({ length: request.trees }, (_, tree) =>
    deriveKey(context.key('trees'), tree),
  );
  const notes: string[] = [];

  if (request.sampler === 'partitioned') {
    const onRound = (done: number, total: number): void =>
      context.progress({ phase: 'rounds', done, total });
    const parentArcs = samplePartitioned(graph, keys, onRound);
    if (parentArcs) return { parentArcs, notes };
    notes.push('The partitioned sampler was trapped, so each worker gathered the whole topology.');
  }
  if (request.sampler === 'block') {
    notes.push('The block sampler is approximate: its trees cross between blocks far too rarely.');
  }

  const whole = gatherGraph(graph);
  const sampler =
    request.sampler === 'block'
      ? new BlockSampler(whole, request.blocks, context.key('blocks'))
      : new WholeSampler(whole);

  const parentArcs: Int32Array[] = [];
  for (let first = 0; first < keys.length; first += graph.cluster.size) {
    const key = keys.at(first + graph.cluster.rank);
    const sampled = key === undefined ? undefined : sampler.sample(key);
    parentArcs.push(...scatter(graph, whole, sampled).slice(0, keys.length - first));
    context.progress({ phase: 'trees', done: parentArcs.length, total: keys.length });
  }

  const swapped = graph.cluster.sum(sampler.swapped);
  if (swapped > 0) {
    notes.push(
      `Random walks were trapped by uneven weights or long thin parts, so ${swapped} of the trees ` +
        `came from edge swaps, whose law is within ${SWAP_ERROR} of the exact one.`,
    );
  }
  return { parentArcs, notes };
}

/** Gives each worker its own rows of every worker's forest. */
function scatter(graph: ShardGraph, whole: ShardGraph, sampled?: Int32Array): Int32Array[] {
  const { cluster, starts } = graph;
  const shares = Array.from({ length: cluster.size }, (_, rank) => {
    const firstArc = whole.pattern.offsets[starts[rank]];
    const rows = sampled?.subarray(starts[rank], starts[rank + 1]) ?? new Int32Array(0);
    return rows.map((arc) => (arc === ROOT ? ROOT : arc - firstArc));
  });
  return cluster.allToAll(shares);
}

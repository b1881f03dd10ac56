import { mirror } from '../graph/build.js';
import type { Graph } from '../graph/graph.js';
import { partitionByBlocks } from './blocks.js';
import { fractionsOf } from './capacity.js';
import { coarsen, type Hierarchy } from './coarsening/hierarchy.js';
import { isMesh } from './coarsening/structure.js';
import { orderByClusters } from './locality.js';
import { checkShares, DEFAULT_IMBALANCE, LARGEST_SIZE } from './options.js';
import { PRESETS } from './presets.js';
import { measureQuality, type PartitionQuality } from './quality.js';
import { solve } from './solve.js';
import { weigh } from './weighted-graph.js';

/** In rising order of cost and quality: a stored layout can serve any job that needs no more. */
export const LAYOUT_EFFORTS = ['none', 'fast', 'full'] as const;
export type LayoutEffort = (typeof LAYOUT_EFFORTS)[number];

export interface LayoutOptions {
  readonly parts: number;
  readonly seed: number;
  /** About how many floats cross each arc in the whole job: 384 for three hops of width 128. */
  readonly traffic: number;
  /** [parts]: positive relative sizes. Equal if absent. */
  readonly shares?: ArrayLike<number>;
}

/** Where each node's row lives, as `cutShards` takes it. */
export interface Layout {
  readonly partOf: Int32Array;
  /** All nodes, in an order that keeps neighbours close. Absent where it would not pay. */
  readonly order?: Int32Array;
  readonly strategy: 'whole' | 'clustered' | 'blocks' | 'multilevel';
  readonly quality: PartitionQuality;
}

/** Below this many nodes, rows of ordinary width stay in the cache in any order. */
const CACHED_NODES = 30_000;
const ORDER_ROUNDS = 1;
const ORDER_CLUSTER = 4000;
/**
 * Blocks whose halo is this small a fraction of the nodes leave a quick partition little to win.
 */
const SMALL_HALO = 0.05;

/**
 * Break-even points, from the `layout` benchmark. A layout takes time in proportion to the arcs.
 * An order speeds up every arc, so it repays at a fixed traffic. A partition saves halo rows, of
 * which a node has at most one for each other part, so it repays sooner in a sparse graph.
 */
const ORDERING_TRAFFIC = 2000;
const HALO_FLOATS_PER_ARC = 60;
const THOROUGH_TRAFFIC = 50_000;

/** Traffic that always earns a partition, for a job that needs a small halo to fit in memory. */
export const PARTITIONED_TRAFFIC = ORDERING_TRAFFIC;

/** How much work on a layout a job can repay. A layout depends on traffic only through this. */
export function layoutEffort(
  { nodes, arcs }: { readonly nodes: number; readonly arcs: number },
  parts: number,
  traffic: number,
): LayoutEffort {
  if (arcs === 0 || parts >= nodes || nodes + arcs > LARGEST_SIZE) return 'none';
  if (parts === 1) return nodes > CACHED_NODES && traffic >= ORDERING_TRAFFIC ? 'fast' : 'none';
  if (traffic >= THOROUGH_TRAFFIC) return 'full';

  // The halo of a random partition, counted for one worker because they exchange in parallel.
  const haloRows = (nodes * (parts - 1) * (1 - Math.exp(-arcs / nodes / parts))) / parts;
  const repays = traffic >= ORDERING_TRAFFIC || traffic * haloRows >= HALO_FLOATS_PER_ARC * arcs;
  return repays ? 'fast' : 'none';
}

/** Lays a graph out for one job, balancing both nodes and arcs. Parts may be empty. */
export function planLayout(graph: Graph, options: LayoutOptions): Layout {
  const { nodes, offsets } = graph;
  const { parts, traffic, shares } = options;
  if (shares) checkShares(shares, parts);
  const effort = layoutEffort({ nodes, arcs: offsets[nodes] }, parts, traffic);
  const layoutOf = (strategy: Layout['strategy'], partOf: Int32Array, order?: Int32Array) => {
    return { partOf, order, strategy, quality: measureQuality(graph, partOf, options) };
  };

  if (parts === 1) {
    if (effort === 'none') return layoutOf('whole', new Int32Array(nodes));
    return layoutOf('clustered', new Int32Array(nodes), orderByClusters(cluster(mirror(graph))));
  }

  const fractions = fractionsOf(parts, shares);
  if (effort !== 'full') {
    const blocks = layoutOf('blocks', partitionByBlocks(graph, fractions, DEFAULT_IMBALANCE));
    if (effort === 'none' || blocks.quality.haloRows <= SMALL_HALO * nodes) return blocks;
  }

  // The cut is a fair stand-in for the halo, and much quicker to minimise.
  const { partOf, hierarchy } = solve({
    graph: { ...mirror(graph), weights: undefined },
    weights: new Int32Array(nodes).fill(1),
    loads: degreesOf(graph),
    fractions,
    imbalance: DEFAULT_IMBALANCE,
    objective: effort === 'full' ? 'volume' : 'cut',
    preset: effort === 'full' ? PRESETS.default : PRESETS.fast,
    seed: options.seed,
  });
  return layoutOf('multilevel', partOf, orderByClusters(hierarchy));
}

/** Clusters of clusters, up to about the size of a last-level cache. */
function cluster(graph: Graph): Hierarchy {
  const weighted = weigh(graph, undefined, new Int32Array(graph.nodes).fill(1));
  const clusterRounds = isMesh(graph) ? 0 : ORDER_ROUNDS;
  return coarsen(weighted, Math.ceil(graph.nodes / ORDER_CLUSTER), { clusterRounds, quadNodes: 0 });
}

function degreesOf({ nodes, offsets }: Graph): Int32Array {
  const degrees = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) degrees[node] = offsets[node + 1] - offsets[node];
  return degrees;
}

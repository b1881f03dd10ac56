import { mirror } from '../graph/build.js';
import type { Graph } from '../graph/graph.js';
import { partitionByBlocks } from './blocks.js';
import { capacityOf, fractionsOf } from './capacity.js';
import { coarsen, isSkewed } from './coarsening/hierarchy.js';
import { orderByClusters } from './locality.js';
import { partitionMultilevel } from './multilevel.js';
import { checkShares, DEFAULT_IMBALANCE } from './options.js';
import { PRESETS } from './presets.js';
import { measureQuality, type PartitionQuality } from './quality.js';
import { RandomStream } from './random-stream.js';
import { type WeightedGraph, weigh } from './weighted-graph.js';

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
const ORDERING_TRAFFIC = 1500;
const PARTITIONING_TRAFFIC = 256;
const THOROUGH_TRAFFIC = 20_000;

/** How much work on a layout a job can repay. Both costs grow with the arcs, which cancel out. */
export function layoutEffort(
  { nodes, arcs }: { readonly nodes: number; readonly arcs: number },
  parts: number,
  traffic: number,
): LayoutEffort {
  if (arcs === 0 || parts >= nodes) return 'none';
  if (parts === 1) return nodes > CACHED_NODES && traffic >= ORDERING_TRAFFIC ? 'fast' : 'none';
  if (traffic < PARTITIONING_TRAFFIC) return 'none';
  return traffic < THOROUGH_TRAFFIC ? 'fast' : 'full';
}

/** Lays a graph out for one job, balancing both nodes and arcs. Parts may be empty. */
export function planLayout(graph: Graph, options: LayoutOptions): Layout {
  if (options.shares) checkShares(options.shares, options.parts);
  const placement = place(graph, options);
  return { ...placement, quality: measureQuality(graph, placement.partOf, options) };
}

function place(graph: Graph, options: LayoutOptions): Omit<Layout, 'quality'> {
  const { nodes, offsets } = graph;
  const { parts, seed, traffic, shares } = options;
  const effort = layoutEffort({ nodes, arcs: offsets[nodes] }, parts, traffic);
  const fractions = fractionsOf(parts, shares);
  if (effort === 'none') {
    if (parts === 1) return { partOf: new Int32Array(nodes), strategy: 'whole' };
    return { partOf: partitionByBlocks(graph, fractions, DEFAULT_IMBALANCE), strategy: 'blocks' };
  }

  const weighted = weighForJob(graph);
  const preset = PRESETS[effort === 'fast' ? 'fast' : 'default'];
  const random = new RandomStream(seed);
  if (parts === 1) {
    const clusterRounds = isSkewed(weighted) ? preset.clusterRounds : 0;
    const order = orderByClusters(coarsen(weighted, 64, { clusterRounds, random }));
    return { partOf: new Int32Array(nodes), order, strategy: 'clustered' };
  }

  const capacity = capacityOf(weighted, fractions, DEFAULT_IMBALANCE);
  const { partOf, hierarchy } = partitionMultilevel(weighted, capacity, preset, random);
  return { partOf, order: orderByClusters(hierarchy), strategy: 'multilevel' };
}

/** A row costs the same to send whatever its arcs weigh, so those weights are dropped. */
function weighForJob(graph: Graph): WeightedGraph {
  const { nodes, offsets } = graph;
  const degrees = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) degrees[node] = offsets[node + 1] - offsets[node];
  return weigh(mirror(graph), undefined, new Int32Array(nodes).fill(1), degrees);
}

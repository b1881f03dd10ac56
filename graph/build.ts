/**
 * Edges in any order to sorted compressed rows.
 *
 * Scattering arcs straight to their rows would miss the cache on every write. They go instead to
 * a few hundred buckets of neighbouring rows, as one 32-bit key each: the row within the bucket,
 * then the target. A bucket is sorted while it fits the cache and is compacted in place, so the
 * array of keys becomes the array of targets and nothing else of that size is allocated.
 */
import { badInput, HalographError } from './errors.js';
import type { Graph } from './graph.js';
import { blocksOf, countDigits, countsToStarts, RadixSorter, type Run } from './radix-sort.js';

/** Edge i joins `sources[i]` to `targets[i]`, both below `nodes`. */
export interface EdgeList {
  readonly nodes: number;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly weights?: Float32Array;
}

/** Offsets are signed 32-bit integers. */
export const MAX_ARCS = 2 ** 31 - 1;

/** A bucket of this many keys and its scratch copy fit the second-level cache. */
const BUCKET_ARCS = 32_768;

type Ways = 'one-way' | 'both-ways';
type Merge = (kept: number, repeat: number) => number;

interface Buckets extends Run {
  /** Bucket b holds the rows from `b << rowBits`, at `starts[b]` up to `starts[b + 1]`. */
  readonly starts: Int32Array;
  readonly rowBits: number;
  readonly targetBits: number;
}

const add: Merge = (kept, repeat) => kept + repeat;

/**
 * Repeated edges merge: to weight 1 without weights, by adding with them. An undirected graph is
 * the `mirror` of the directed one, so its edges may be listed once or both ways.
 */
export function buildGraph(edges: EdgeList, { directed }: { directed: boolean }): Graph {
  if (directed) return assemble(edges, 'one-way', add);
  if (edges.weights) return mirror(assemble(edges, 'one-way', add));
  return assemble(edges, 'both-ways', add);
}

/** The undirected view. An edge that is stored both ways keeps the larger of its two weights. */
export function mirror(graph: Graph): Graph {
  return graph.directed ? assemble(arcsOf(graph), 'both-ways', Math.max) : graph;
}

/** The graph with every arc reversed. */
export function transpose(graph: Graph): Graph {
  if (!graph.directed) return graph;

  const arcs = arcsOf(graph);
  return assemble({ ...arcs, sources: arcs.targets, targets: arcs.sources }, 'one-way', add);
}

/** One entry per arc. Targets and weights are the graph's own arrays. */
export function arcsOf({ nodes, offsets, targets, weights }: Graph): EdgeList {
  const sources = new Int32Array(offsets[nodes]);
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) sources[arc] = node;
  }
  return { nodes, sources, targets, weights };
}

function assemble(edges: EdgeList, ways: Ways, merge: Merge): Graph {
  const { nodes } = edges;
  const buckets = scatter(edges, ways);
  const { keys, values, starts, rowBits, targetBits } = buckets;

  let longest = 0;
  for (let b = 1; b < starts.length; b++) longest = Math.max(longest, starts[b] - starts[b - 1]);
  const sorter = new RadixSorter(longest, values !== undefined);

  const offsets = new Int32Array(nodes + 1);
  let arcs = 0;
  for (let bucket = 0; bucket + 1 < starts.length; bucket++) {
    const [start, end] = [starts[bucket], starts[bucket + 1]];
    if (start === end) continue;

    const run = { keys: keys.subarray(start, end), values: values?.subarray(start, end) };
    const sorted = sorter.sort(run, rowBits + targetBits);
    const rowEnds = offsets.subarray((bucket << rowBits) + 1);
    arcs = compact(sorted, end - start, buckets, arcs, rowEnds, merge);
  }

  // An empty row ends where the row before it does.
  for (let node = 0; node < nodes; node++) {
    offsets[node + 1] = Math.max(offsets[node + 1], offsets[node]);
  }

  const graph = { nodes, offsets, targets: trim(keys, arcs), directed: ways === 'one-way' };
  if (!values) return graph;

  const weights = trim(values, arcs);
  if (weights.includes(Number.POSITIVE_INFINITY)) {
    throw badInput('The weights of an edge add up to more than 3.4e38. Scale the weights down.');
  }
  return { ...graph, weights };
}

function scatter(edges: EdgeList, ways: Ways): Buckets {
  const { nodes, sources, targets, weights } = edges;
  const bothWays = ways === 'both-ways';
  const listed = sources.length * (bothWays ? 2 : 1);
  if (listed > MAX_ARCS) {
    throw new HalographError('exhausted', `${listed} arcs are over the limit of ${MAX_ARCS}.`);
  }

  const targetBits = 32 - Math.clz32(Math.max(1, nodes - 1));
  const fittingRowBits = Math.round(Math.log2((BUCKET_ARCS * (nodes + 1)) / (listed + 1)));
  const rowBits = Math.max(0, Math.min(32 - targetBits, targetBits, fittingRowBits));

  const starts = new Int32Array((nodes >> rowBits) + 2);
  for (const [start, end] of blocksOf(sources.length)) {
    countDigits(sources.subarray(start, end), rowBits, -1, starts);
    if (bothWays) countDigits(targets.subarray(start, end), rowBits, -1, starts);
  }
  countsToStarts(starts, starts.length);

  const keys = new Int32Array(listed);
  const values = weights && new Float32Array(listed);
  const buckets = { keys, values, starts, rowBits, targetBits };

  const next = starts.slice();
  for (const [start, end] of blocksOf(sources.length)) {
    const [from, to] = [sources.subarray(start, end), targets.subarray(start, end)];
    checkEnds(from, nodes);
    checkEnds(to, nodes);
    place(from, to, weights?.subarray(start, end), buckets, next);
    if (bothWays) place(to, from, weights?.subarray(start, end), buckets, next);
  }
  return buckets;
}

function checkEnds(ends: Int32Array, nodes: number): void {
  // The sign bit is set by an end below 0 or above the last node.
  let signs = 0;
  for (let i = 0; i < ends.length; i++) signs |= ends[i] | (nodes - 1 - ends[i]);
  if (signs < 0) throw badInput(`Every edge needs a source and a target from 0 to ${nodes - 1}.`);
}

/** Writes each arc to the `next` slot of its bucket. The radix sort says why in batches. */
function place(
  sources: Int32Array,
  targets: Int32Array,
  weights: Float32Array | undefined,
  { keys, values, rowBits, targetBits }: Buckets,
  next: Int32Array,
): void {
  const rowMask = (1 << rowBits) - 1;
  const batched = weights ? 0 : sources.length & ~3;

  for (let arc = 0; arc < batched; arc += 4) {
    const a = sources[arc];
    const b = sources[arc + 1];
    const c = sources[arc + 2];
    const d = sources[arc + 3];
    const slotA = next[a >> rowBits]++;
    const slotB = next[b >> rowBits]++;
    const slotC = next[c >> rowBits]++;
    const slotD = next[d >> rowBits]++;
    keys[slotA] = ((a & rowMask) << targetBits) | targets[arc];
    keys[slotB] = ((b & rowMask) << targetBits) | targets[arc + 1];
    keys[slotC] = ((c & rowMask) << targetBits) | targets[arc + 2];
    keys[slotD] = ((d & rowMask) << targetBits) | targets[arc + 3];
  }

  for (let arc = batched; arc < sources.length; arc++) {
    const slot = next[sources[arc] >> rowBits]++;
    keys[slot] = ((sources[arc] & rowMask) << targetBits) | targets[arc];
    if (values && weights) values[slot] = weights[arc];
  }
}

/** Appends a sorted bucket's distinct arcs after the first `arcs`, and returns the new count. */
function compact(
  sorted: Run,
  length: number,
  { keys: targets, values: weights, targetBits }: Buckets,
  arcs: number,
  rowEnds: Int32Array,
  merge: Merge,
): number {
  const { keys, values } = sorted;
  const targetMask = ~(-1 << targetBits);
  const weighted = weights !== undefined && values !== undefined;

  let count = arcs;
  let previous = ~keys[0];
  let row = keys[0] >>> targetBits;
  for (let i = 0; i < length; i++) {
    const key = keys[i];
    if (key === previous) {
      if (weighted) weights[count - 1] = merge(weights[count - 1], values[i]);
      continue;
    }
    if (key >>> targetBits !== row) {
      rowEnds[row] = count;
      row = key >>> targetBits;
    }
    previous = key;
    if (weighted) weights[count] = values[i];
    targets[count++] = key & targetMask;
  }
  rowEnds[row] = count;
  return count;
}

/** Copies only when that frees a good part of the array. */
function trim<T extends Int32Array | Float32Array>(array: T, length: number): T {
  return (length < 0.75 * array.length ? array.slice(0, length) : array.subarray(0, length)) as T;
}

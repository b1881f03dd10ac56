import type { Graph } from '../graph/graph.js';
import { inOrder } from '../graph/growing-array.js';

/**
 * One worker's rows of a graph. Row r gathers from the nodes in `slots[offsets[r]..offsets[r +
 * 1])`.
 *
 * A slot numbers a node by its place in the cluster: row r of part p has slot `starts[p] + r`, so
 * a node's owner follows from `starts` alone and no worker needs a table of all nodes. A row lists
 * its neighbours in ascending global id under any partition, which keeps sums in one order.
 */
export interface Shard {
  readonly part: number;
  /** [parts + 1]; the last entry is the graph's node count. */
  readonly starts: Int32Array;
  /** [owned rows]: each row's node number in the whole graph, in any order. */
  readonly globalIds: Int32Array;
  /** [owned rows]: what random draws are keyed by, where global ids differ between workers. */
  readonly drawIds?: Int32Array;
  readonly offsets: Int32Array;
  readonly slots: Int32Array;
  readonly weights?: Float32Array;
  /** Whether the whole matrix equals its transpose. */
  readonly symmetric: boolean;
}

/** The graph as the only shard, sharing its arrays. */
export function wholeShard({ nodes, offsets, targets, weights, directed }: Graph): Shard {
  const globalIds = inOrder(nodes);
  const starts = Int32Array.of(0, nodes);
  return { part: 0, starts, globalIds, offsets, slots: targets, weights, symmetric: !directed };
}

/** A shard of this many rows and no arcs. The other parts are as large. */
export function edgelessShard(rows: number, part = 0, parts = 1): Shard {
  const starts = inOrder(parts + 1).map((each) => each * rows);
  const globalIds = inOrder(rows).map((row) => starts[part] + row);
  const [offsets, slots] = [new Int32Array(rows + 1), new Int32Array(0)];
  return { part, starts, globalIds, offsets, slots, symmetric: true };
}

/**
 * Cuts a graph into shards, one at a time so that only one is in memory.
 *
 * @param partOf - [nodes]
 * @param order - all nodes, in the order that each shard's rows should follow; ascending if absent
 */
export function* cutShards(
  graph: Graph,
  partOf: Int32Array,
  parts: number,
  order?: Int32Array,
): Generator<Shard> {
  const starts = new Int32Array(parts + 1);
  for (let node = 0; node < graph.nodes; node++) starts[partOf[node] + 1]++;
  for (let part = 0; part < parts; part++) starts[part + 1] += starts[part];

  const nextSlot = starts.slice();
  const slotOf = new Int32Array(graph.nodes);
  const nodeAt = new Int32Array(graph.nodes);
  for (let i = 0; i < graph.nodes; i++) {
    const node = order ? order[i] : i;
    slotOf[node] = nextSlot[partOf[node]]++;
    nodeAt[slotOf[node]] = node;
  }

  for (let part = 0; part < parts; part++) {
    const globalIds = nodeAt.slice(starts[part], starts[part + 1]);
    const rows = copyRows(graph, globalIds, slotOf);
    yield { part, starts, globalIds, ...rows, symmetric: !graph.directed };
  }
}

function copyRows(
  graph: Graph,
  globalIds: Int32Array,
  slotOf: Int32Array,
): Pick<Shard, 'offsets' | 'slots' | 'weights'> {
  const offsets = new Int32Array(globalIds.length + 1);
  for (let row = 0; row < globalIds.length; row++) {
    const node = globalIds[row];
    offsets[row + 1] = offsets[row] + graph.offsets[node + 1] - graph.offsets[node];
  }

  const slots = new Int32Array(offsets[globalIds.length]);
  const weights = graph.weights && new Float32Array(slots.length);
  for (let row = 0; row < globalIds.length; row++) {
    const shift = graph.offsets[globalIds[row]] - offsets[row];
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      slots[arc] = slotOf[graph.targets[arc + shift]];
      if (weights && graph.weights) weights[arc] = graph.weights[arc + shift];
    }
  }
  return { offsets, slots, weights };
}

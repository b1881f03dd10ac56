/** Graphs that a method derives from its own while it runs. Each function is a collective. */
import type { Graph } from '../../graph/graph.js';
import { wholeShard } from '../../partitioner/shard.js';
import { Collectives } from '../collectives.js';
import { solitary } from '../communicator.js';
import { ShardGraph } from '../shard-graph.js';
import { Mail } from './mail.js';

/** The whole topology on every worker, as a graph of one shard whose rows are the slots. */
export function gatherGraph(graph: ShardGraph): ShardGraph {
  const { cluster, nodes, pattern, columnSlots } = graph;
  if (cluster.size === 1) return graph;

  const degrees = cluster.concatenate(
    graph.globalIds.map((_, row) => pattern.offsets[row + 1] - pattern.offsets[row]),
  );
  const offsets = new Int32Array(nodes + 1);
  for (let slot = 0; slot < nodes; slot++) offsets[slot + 1] = offsets[slot] + degrees[slot];

  return ShardGraph.connect(new Collectives(solitary), {
    part: 0,
    starts: Int32Array.of(0, nodes),
    globalIds: cluster.concatenate(graph.globalIds),
    offsets,
    slots: cluster.concatenate(pattern.columns.map((column) => columnSlots[column])),
    weights: graph.weights && cluster.concatenate(graph.weights),
    symmetric: graph.symmetric,
  });
}

/** A graph that this worker holds whole, as one shard. */
export function asShard(graph: Graph, drawIds?: Int32Array): ShardGraph {
  return ShardGraph.connect(new Collectives(solitary), { ...wholeShard(graph), drawIds });
}

/** The place of each value in a permutation. */
export function invertPermutation(order: Int32Array): Int32Array {
  const places = new Int32Array(order.length);
  order.forEach((value, place) => {
    places[value] = place;
  });
  return places;
}

/** For a graph of one shard: the row of each global id. */
export function rowsByGlobalId({ globalIds }: ShardGraph): Int32Array {
  return invertPermutation(globalIds);
}

/** A graph of one shard, numbered by global id and so free of any trace of the partition. */
export function inGlobalOrder(whole: ShardGraph): Graph {
  const { nodes, globalIds, pattern } = whole;
  const offsets = new Int32Array(nodes + 1);
  const targets = new Int32Array(pattern.arcs);
  const weights = whole.weights && new Float32Array(pattern.arcs);

  let filled = 0;
  rowsByGlobalId(whole).forEach((row, id) => {
    for (let arc = pattern.offsets[row]; arc < pattern.offsets[row + 1]; arc++) {
      if (weights) weights[filled] = whole.weights?.[arc] ?? 1;
      targets[filled++] = globalIds[pattern.columns[arc]];
    }
    offsets[id + 1] = filled;
  });
  return { nodes, offsets, targets, weights, directed: !whole.symmetric };
}

export interface Topology {
  /** Numbered by global id. */
  readonly whole: Graph;
  /** [nodes] */
  readonly slotOfId: Int32Array;
}

/** The whole graph on every worker, for searches that reach beyond the halo. */
export function gatherTopology(graph: ShardGraph): Topology {
  const gathered = gatherGraph(graph);
  return { whole: inGlobalOrder(gathered), slotOfId: rowsByGlobalId(gathered) };
}

/** [nodes]: the slot of each global id. */
export function slotsByGlobalId({ cluster, globalIds }: ShardGraph): Int32Array {
  return invertPermutation(cluster.concatenate(globalIds));
}

/** A fixed number of other nodes for each owned row, row by row. */
export interface Links {
  readonly each: number;
  readonly slots: Int32Array;
  readonly globalIds: Int32Array;
}

/** An undirected graph with these edges added, and with no weights or self-loops. */
export function withLinks(graph: ShardGraph, links: Links): ShardGraph {
  const { cluster, rows, globalIds, pattern, columnIds, columnSlots } = graph;
  const mail = new Mail(graph);
  links.slots.forEach((slot, link) => {
    const row = Math.floor(link / links.each);
    mail.send(slot, columnSlots[row], globalIds[row]);
  });
  const forEachReceived = mail.deliver();

  const ends = new Int32Array(rows + 1).map((_, row) => pattern.offsets[row] + row * links.each);
  const received = new Int32Array(rows + 1);
  forEachReceived((row) => received[row + 1]++);
  for (let row = 0; row < rows; row++) received[row + 1] += received[row];
  const starts = ends.map((end, row) => end + received[row]);

  // Each arc is one 64-bit word, id above slot, so that sorting a row puts it in global order.
  const words = new BigUint64Array(starts[rows]);
  const halves = new Int32Array(words.buffer);
  const next = starts.slice();
  const add = (row: number, slot: number, id: number): void => {
    halves[2 * next[row]] = slot;
    halves[2 * next[row]++ + 1] = id;
  };
  forEachReceived(add);

  const offsets = new Int32Array(rows + 1);
  const slots = new Int32Array(words.length);
  let filled = 0;
  for (let row = 0; row < rows; row++) {
    for (let arc = pattern.offsets[row]; arc < pattern.offsets[row + 1]; arc++) {
      add(row, columnSlots[pattern.columns[arc]], columnIds[pattern.columns[arc]]);
    }
    for (let link = row * links.each; link < (row + 1) * links.each; link++) {
      add(row, links.slots[link], links.globalIds[link]);
    }

    words.subarray(starts[row], starts[row + 1]).sort();
    for (let arc = starts[row]; arc < starts[row + 1]; arc++) {
      const repeats = filled > offsets[row] && slots[filled - 1] === halves[2 * arc];
      if (!repeats && halves[2 * arc] !== columnSlots[row]) slots[filled++] = halves[2 * arc];
    }
    offsets[row + 1] = filled;
  }

  const shard = { part: cluster.rank, starts: graph.starts, globalIds, offsets, symmetric: true };
  return ShardGraph.connect(cluster, { ...shard, slots: slots.subarray(0, filled) });
}

/** The arc from a row to a global id, in a graph whose rows are in global order; or −1. */
export function findArc(
  { pattern, columnIds }: Pick<ShardGraph, 'pattern' | 'columnIds'>,
  row: number,
  id: number,
): number {
  let low = pattern.offsets[row];
  let high = pattern.offsets[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const found = columnIds[pattern.columns[middle]];
    if (found === id) return middle;

    if (found > id) high = middle;
    else low = middle + 1;
  }
  return -1;
}

/** For each arc i→j of a symmetric graph, the value on j→i. */
export function reverseArcValues(graph: ShardGraph, values: Float32Array): Float32Array {
  const { rows, pattern, columnSlots, columnIds } = graph;
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const reversed = new Int32Array(values.length);
  const place = (row: number, id: number, value: number): void => {
    reversed[findArc(graph, row, id)] = value;
  };

  const mail = new Mail(graph);
  for (let row = 0; row < rows; row++) {
    for (let arc = pattern.offsets[row]; arc < pattern.offsets[row + 1]; arc++) {
      const column = pattern.columns[arc];
      if (column < rows) place(column, columnIds[row], bits[arc]);
      else mail.send(columnSlots[column], columnIds[row], bits[arc]);
    }
  }
  mail.deliver()(place);
  return new Float32Array(reversed.buffer);
}

/** Other views of a directed graph, for a method that needs more than one. All are collectives. */
import type { Shard } from '../../partitioner/shard.js';
import { join } from '../collectives.js';
import { ShardGraph } from '../shard-graph.js';
import { slotsByGlobalId } from './reshape-graph.js';
import { ownerOf } from './search.js';

/** Arcs that leave owned rows, in any order, with no repeats. */
export interface Arcs {
  readonly rows: Int32Array;
  /** Of the other end. */
  readonly slots: Int32Array;
  readonly ids: Int32Array;
  readonly weights?: Float32Array;
}

/** A directed graph on the same nodes, with these arcs. */
export function withArcs(graph: ShardGraph, arcs: Arcs): ShardGraph {
  const offsets = new Int32Array(graph.rows + 1);
  for (const row of arcs.rows) offsets[row + 1]++;
  for (let row = 0; row < graph.rows; row++) offsets[row + 1] += offsets[row];

  // Each arc is one 64-bit word, id above position, so that sorting a row puts it in global order.
  const words = new BigUint64Array(arcs.rows.length);
  const halves = new Int32Array(words.buffer);
  const next = offsets.slice();
  arcs.rows.forEach((row, arc) => {
    halves[2 * next[row]] = arc;
    halves[2 * next[row]++ + 1] = arcs.ids[arc];
  });
  for (let row = 0; row < graph.rows; row++) words.subarray(offsets[row], offsets[row + 1]).sort();

  const slots = arcs.slots.map((_, arc) => arcs.slots[halves[2 * arc]]);
  const weights = arcs.weights?.map((_, arc, all) => all[halves[2 * arc]]);
  return withRows(graph, { offsets, slots, weights, symmetric: false });
}

/** The graph with every arc turned round. */
export function reversed(graph: ShardGraph): ShardGraph {
  if (graph.symmetric) return graph;

  const { cluster, starts, columnSlots, globalIds, weights } = graph;
  const { columns, arcRows } = graph.pattern;
  const owners = columns.map((column) => ownerOf(starts, columnSlots[column]));
  const counts = new Int32Array(cluster.size);
  for (const owner of owners) counts[owner]++;

  /** Sends one value for each arc to the owner of its far end. */
  const send = <T extends Int32Array | Float32Array>(
    Type: new (length: number) => T,
    value: (arc: number) => number,
  ): T => {
    const bags = Array.from(counts, (count) => new Type(count));
    const filled = new Int32Array(cluster.size);
    owners.forEach((owner, arc) => {
      bags[owner][filled[owner]++] = value(arc);
    });
    return join(cluster.allToAll(bags));
  };

  return withArcs(graph, {
    rows: send(Int32Array, (arc) => columnSlots[columns[arc]] - starts[owners[arc]]),
    slots: send(Int32Array, (arc) => columnSlots[arcRows[arc]]),
    ids: send(Int32Array, (arc) => globalIds[arcRows[arc]]),
    weights: weights && send(Float32Array, (arc) => weights[arc]),
  });
}

/**
 * A graph's edges from both ends, with the weight in each direction, or 0 where there is no arc.
 */
export interface TwoWayGraph {
  /** Undirected. An edge that is stored both ways has the larger of its weights. */
  readonly graph: ShardGraph;
  /** [arcs]: from the row to the column. */
  readonly outward: Float32Array;
  /** [arcs]: from the column to the row. */
  readonly inward: Float32Array;
}

export function twoWay(graph: ShardGraph): TwoWayGraph {
  if (graph.symmetric) {
    const weights = graph.weights ?? new Float32Array(graph.pattern.arcs).fill(1);
    return { graph, outward: weights, inward: weights };
  }

  const sides = [graph, reversed(graph)].map((side) => new ArcCursor(side));
  const most = sides[0].arcs + sides[1].arcs;
  const offsets = new Int32Array(graph.rows + 1);
  const slots = new Int32Array(most);
  const ways = sides.map(() => new Float32Array(most));

  let filled = 0;
  for (let row = 0; row < graph.rows; row++) {
    for (; ; filled++) {
      const id = Math.min(sides[0].nextId(row), sides[1].nextId(row));
      if (id === Number.POSITIVE_INFINITY) break;

      for (let way = 0; way < 2; way++) {
        if (sides[way].nextId(row) === id) sides[way].moveTo(slots, ways[way], filled);
      }
    }
    offsets[row + 1] = filled;
  }

  const [outward, inward] = ways.map((way) => way.subarray(0, filled));
  const weights = graph.weights && outward.map((weight, arc) => Math.max(weight, inward[arc]));
  const rows = { offsets, slots: slots.subarray(0, filled), weights, symmetric: true };
  return { graph: withRows(graph, rows), outward, inward };
}

/** Reads a graph's arcs in order, to merge them with another's. */
class ArcCursor {
  readonly arcs: number;
  private readonly ids: Int32Array;
  private readonly slots: Int32Array;
  private arc = 0;

  constructor(private readonly graph: ShardGraph) {
    this.arcs = graph.pattern.arcs;
    this.ids = graph.columnIds;
    this.slots = graph.columnSlots;
  }

  nextId(row: number): number {
    const { offsets, columns } = this.graph.pattern;
    return this.arc < offsets[row + 1] ? this.ids[columns[this.arc]] : Number.POSITIVE_INFINITY;
  }

  moveTo(slots: Int32Array, weights: Float32Array, at: number): void {
    slots[at] = this.slots[this.graph.pattern.columns[this.arc]];
    weights[at] = this.graph.weights?.[this.arc] ?? 1;
    this.arc++;
  }
}

/** A graph on the same nodes, with these rows. */
export function withRows(
  { cluster, starts, globalIds, batchIds: drawIds }: ShardGraph,
  rows: Pick<Shard, 'offsets' | 'slots' | 'weights' | 'symmetric'>,
): ShardGraph {
  return ShardGraph.connect(cluster, { part: cluster.rank, starts, globalIds, drawIds, ...rows });
}

/** The same nodes with an arc for every ordered pair, self-loops included. */
export function completeGraph(graph: ShardGraph): ShardGraph {
  const { rows, nodes } = graph;
  const slotOfId = slotsByGlobalId(graph);
  const offsets = new Int32Array(rows + 1).map((_, row) => row * nodes);
  const slots = new Int32Array(rows * nodes).map((_, arc) => slotOfId[arc % nodes]);
  return withRows(graph, { offsets, slots, symmetric: true });
}

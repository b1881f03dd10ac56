import type { Capacity } from '../capacity.js';
import type { WeightedGraph } from '../weighted-graph.js';

/** In `rowOf`: the node has no row, and no neighbour in another part. */
export const INTERIOR = 0;
/** In `rowOf`: the node has no row yet, and may lie on the boundary. */
export const UNKNOWN = -1;

/** A row's layout: the tie to the node's own part, where the row ends, then (part, tie) pairs. */
export const OWN_TIE = 0;
export const ROW_END = 1;
export const FIRST_PAIR = 2;

/**
 * A partition under refinement: the room left in each part, and each node's ties, the arc weight
 * that it sends into each part. A node's row of ties is built on first use and then kept current,
 * so the interior of a mesh costs nothing. One instance serves every level, to reuse its memory.
 */
export class Assignment {
  graph: WeightedGraph;
  partOf: Int32Array = new Int32Array(0);
  parts = 0;
  /** [parts]: capacity less contents, negative in an overloaded part. */
  weightRoom: Int32Array = new Int32Array(0);
  loadRoom: Int32Array = new Int32Array(0);
  /** [nodes]: where each node's row starts in `rows`, or INTERIOR or UNKNOWN. */
  readonly rowOf: Int32Array;
  readonly rows: Int32Array;
  /** The fall in cut weight from the move that `bestTarget` last returned. */
  gain = 0;
  private rowsUsed = 1;
  private readonly ties: Int32Array;
  private readonly seen: Int32Array;
  private readonly around: Int32Array;

  constructor(finest: WeightedGraph, mostParts: number) {
    const { nodes, offsets } = finest;
    const mostPairs = Math.min(offsets[nodes], nodes * mostParts);
    this.graph = finest;
    this.rowOf = new Int32Array(nodes);
    this.rows = new Int32Array(1 + FIRST_PAIR * nodes + 2 * mostPairs);
    this.ties = new Int32Array(mostParts);
    this.seen = new Int32Array(mostParts + 1);
    this.around = new Int32Array(nodes);
  }

  /** Takes up a partition, which later moves change in place. */
  load(graph: WeightedGraph, partOf: Int32Array, capacity: Capacity): void {
    this.graph = graph;
    this.partOf = partOf;
    this.parts = capacity.weights.length;
    this.weightRoom = roomLeft(capacity.weights, graph.weights, partOf);
    this.loadRoom = roomLeft(capacity.loads, graph.loads, partOf);
    this.rowOf.fill(UNKNOWN, 0, graph.nodes);
    this.rowsUsed = 1;
  }

  /** Carries the partition to the next finer graph, where an interior node's members stay so. */
  project(finer: WeightedGraph, parentOf: Int32Array): void {
    const { rowOf, partOf: coarseParts } = this;
    for (let node = 0; node < this.graph.nodes; node++) {
      if (rowOf[node] > 0) rowOf[node] = this.onBoundary(node) ? UNKNOWN : INTERIOR;
    }

    // A parent's number never exceeds its members', so a downward pass can work in place.
    const partOf = new Int32Array(finer.nodes);
    for (let node = finer.nodes - 1; node >= 0; node--) {
      partOf[node] = coarseParts[parentOf[node]];
      rowOf[node] = rowOf[parentOf[node]];
    }
    this.graph = finer;
    this.partOf = partOf;
    this.rowsUsed = 1;
  }

  row(node: number): number {
    const row = this.rowOf[node];
    return row > 0 ? row : this.buildRow(node);
  }

  onBoundary(node: number): boolean {
    if (this.rowOf[node] === INTERIOR) return false;
    const row = this.row(node);
    return this.rows[row + ROW_END] > row + FIRST_PAIR;
  }

  /** What keeps a node in its part: its tie to it. */
  hold(node: number): number {
    return this.rows[this.row(node) + OWN_TIE];
  }

  fits(node: number, part: number): boolean {
    const { weights, loads } = this.graph;
    return weights[node] <= this.weightRoom[part] && loads[node] <= this.loadRoom[part];
  }

  /** The neighbouring part with room that the node is most tied to, or −1. Sets `gain`. */
  bestTarget(node: number): number {
    const { rows, weightRoom } = this;
    const row = this.row(node);
    let best = -1;
    let bestTie = 0;
    for (let pair = row + FIRST_PAIR, end = rows[row + ROW_END]; pair < end; pair += 2) {
      const tie = rows[pair + 1];
      if (tie < bestTie) continue;

      const part = rows[pair];
      if (this.fits(node, part) && (tie > bestTie || weightRoom[part] > weightRoom[best])) {
        best = part;
        bestTie = tie;
      }
    }
    this.gain = bestTie - rows[row + OWN_TIE];
    return best;
  }

  move(node: number, to: number): void {
    const { partOf, rowOf, rows } = this;
    const { offsets, targets, arcWeights, arcMask, weights, loads } = this.graph;
    const from = partOf[node];

    const ownRow = this.row(node);
    const formerTie = rows[ownRow + OWN_TIE];
    rows[ownRow + OWN_TIE] = this.tieTo(ownRow, to);
    if (rows[ownRow + OWN_TIE] > 0) this.addTie(ownRow, to, -rows[ownRow + OWN_TIE]);
    if (formerTie > 0) this.addTie(ownRow, from, formerTie);

    partOf[node] = to;
    this.weightRoom[from] += weights[node];
    this.weightRoom[to] -= weights[node];
    this.loadRoom[from] += loads[node];
    this.loadRoom[to] -= loads[node];

    for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
      const other = targets[arc];
      const row = rowOf[other];
      if (row <= 0) {
        rowOf[other] = UNKNOWN;
      } else if (other !== node) {
        const weight = arcWeights[arc & arcMask];
        if (partOf[other] === from) rows[row + OWN_TIE] -= weight;
        else this.addTie(row, from, -weight);
        if (partOf[other] === to) rows[row + OWN_TIE] += weight;
        else this.addTie(row, to, weight);
      }
    }
  }

  /** A row's tie to a part other than its node's own. */
  private tieTo(row: number, part: number): number {
    const { rows } = this;
    for (let pair = row + FIRST_PAIR, end = rows[row + ROW_END]; pair < end; pair += 2) {
      if (rows[pair] === part) return rows[pair + 1];
    }
    return 0;
  }

  /** The weight of the arcs between parts: twice the edge cut. */
  cutWeight(): number {
    const { rows, rowOf } = this;
    let cut = 0;
    for (let node = 0; node < this.graph.nodes; node++) {
      if (!this.onBoundary(node)) continue;
      const row = rowOf[node];
      for (let pair = row + FIRST_PAIR; pair < rows[row + ROW_END]; pair += 2) {
        cut += rows[pair + 1];
      }
    }
    return cut;
  }

  haloRows(): number {
    const { rows, rowOf } = this;
    let entries = 0;
    for (let node = 0; node < this.graph.nodes; node++) {
      if (this.onBoundary(node)) entries += rows[rowOf[node] + ROW_END] - rowOf[node] - FIRST_PAIR;
    }
    return entries / 2;
  }

  private addTie(row: number, part: number, change: number): void {
    const { rows } = this;
    const end = rows[row + ROW_END];
    let pair = row + FIRST_PAIR;
    while (pair < end && rows[pair] !== part) pair += 2;

    if (pair === end) {
      rows[pair] = part;
      rows[pair + 1] = change;
      rows[row + ROW_END] = end + 2;
    } else if (rows[pair + 1] + change === 0) {
      rows[pair] = rows[end - 2];
      rows[pair + 1] = rows[end - 1];
      rows[row + ROW_END] = end - 2;
    } else {
      rows[pair + 1] += change;
    }
  }

  private buildRow(node: number): number {
    const { partOf, rows, ties, seen, around } = this;
    const { offsets, targets, arcWeights, arcMask } = this.graph;
    const own = partOf[node];
    const first = offsets[node];
    const end = offsets[node + 1];

    // Gathering first lets the cache misses overlap.
    for (let arc = first; arc < end; arc++) around[arc - first] = partOf[targets[arc]];

    let ownTie = 0;
    let count = 0;
    for (let arc = first; arc < end; arc++) {
      const part = around[arc - first];
      if (part !== own) {
        if (ties[part] === 0) seen[count++] = part;
        ties[part] += arcWeights[arc & arcMask];
      } else if (targets[arc] !== node) {
        ownTie += arcWeights[arc & arcMask];
      }
    }

    const row = this.rowsUsed;
    rows[row + OWN_TIE] = ownTie;
    rows[row + ROW_END] = row + FIRST_PAIR + 2 * count;
    for (let i = 0; i < count; i++) {
      rows[row + FIRST_PAIR + 2 * i] = seen[i];
      rows[row + FIRST_PAIR + 2 * i + 1] = ties[seen[i]];
      ties[seen[i]] = 0;
    }
    this.rowsUsed += FIRST_PAIR + 2 * Math.min(end - first, this.parts - 1);
    this.rowOf[node] = row;
    return row;
  }
}

function roomLeft(limits: Int32Array, amounts: Int32Array, partOf: Int32Array): Int32Array {
  const room = limits.slice();
  for (let node = 0; node < partOf.length; node++) room[partOf[node]] -= amounts[node];
  return room;
}

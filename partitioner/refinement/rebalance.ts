import { sum } from '../weighted-graph.js';
import { type Assignment, FIRST_PAIR, OWN_TIE, ROW_END } from './assignment.js';
import { NodeHeap } from './node-heap.js';

/** With two quantities, relieving one part can overload another, which the next pass mends. */
const MOST_PASSES = 12;

/**
 * Empties overloaded parts by the moves that cost the least cut for the overload they remove.
 * A move may overload its target, provided that the total overload falls: that is how a part with
 * too many arcs trades nodes with one that has too many nodes.
 */
export class Rebalancer {
  private readonly heap = new NodeHeap();
  /** What a unit of load counts for, in units of weight. */
  private loadScale = 1;
  private roomiest = 0;
  private loss = 0;
  /** The merit of the move that `bestTarget` last returned. */
  private priority = 0;

  constructor(private readonly assignment: Assignment) {}

  /** The total by which parts exceed their capacity; 0 when balanced. */
  overload(): number {
    const { parts, weightRoom, loadRoom } = this.assignment;
    let total = 0;
    for (let part = 0; part < parts; part++) {
      total += Math.max(0, -weightRoom[part]) + this.loadScale * Math.max(0, -loadRoom[part]);
    }
    return total;
  }

  /** Returns the rise in cut weight. */
  rebalance(): number {
    if (this.overload() === 0) return 0;
    this.loss = 0;
    const { weights, loads } = this.assignment.graph;
    this.loadScale = loads === weights ? 1 : (sum(weights) + 1) / (sum(loads) + 1);

    for (let pass = 0; pass < MOST_PASSES && this.overload() > 0; pass++) {
      if (this.pass() === 0) break;
    }
    return this.loss;
  }

  private isOverloaded(part: number): boolean {
    return this.assignment.weightRoom[part] < 0 || this.assignment.loadRoom[part] < 0;
  }

  private pass(): number {
    const { assignment, heap } = this;
    const { nodes, offsets, targets } = assignment.graph;
    const { partOf } = assignment;
    this.findRoomiest();

    heap.size = 0;
    for (let node = 0; node < nodes; node++) {
      if (this.bestTarget(node) >= 0) heap.push(node, this.priority);
    }

    let moves = 0;
    while (heap.size > 0) {
      const node = heap.pop();
      const to = this.bestTarget(node);
      if (to < 0) continue;
      if (heap.size > 0 && this.priority < heap.top()) {
        heap.push(node, this.priority);
        continue;
      }

      this.loss += assignment.hold(node);
      assignment.move(node, to);
      this.loss -= assignment.hold(node);
      moves++;
      if (to === this.roomiest) this.findRoomiest();
      if (this.overload() === 0) break;

      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
        const other = targets[arc];
        if (partOf[other] !== to && this.bestTarget(other) >= 0) heap.push(other, this.priority);
      }
    }
    return moves;
  }

  private findRoomiest(): void {
    const { parts, weightRoom, loadRoom } = this.assignment;
    let most = -Infinity;
    for (let part = 0; part < parts; part++) {
      const room = Math.min(weightRoom[part], this.loadScale * loadRoom[part]);
      if (room <= most) continue;
      most = room;
      this.roomiest = part;
    }
  }

  /** The best of the node's neighbouring parts and the roomiest part, or −1. Sets `priority`. */
  private bestTarget(node: number): number {
    const { assignment } = this;
    if (!this.isOverloaded(assignment.partOf[node])) return -1;

    const { rows } = assignment;
    const row = assignment.row(node);
    const end = rows[row + ROW_END];
    let best = -1;
    this.priority = -Infinity;
    for (let pair = row + FIRST_PAIR; pair <= end; pair += 2) {
      const part = pair < end ? rows[pair] : this.roomiest;
      const relief = this.relief(node, part);
      if (relief <= 1e-9) continue;

      const gain = (pair < end ? rows[pair + 1] : 0) - rows[row + OWN_TIE];
      const priority = gain < 0 ? gain / relief : gain * relief;
      if (priority > this.priority) {
        best = part;
        this.priority = priority;
      }
    }
    return best;
  }

  /** The fall in total overload if the node moved. */
  private relief(node: number, to: number): number {
    const { graph, partOf, weightRoom, loadRoom } = this.assignment;
    const from = partOf[node];
    if (to === from) return 0;
    return (
      reliefOf(graph.weights[node], weightRoom[from], weightRoom[to]) +
      reliefOf(graph.loads[node], loadRoom[from], loadRoom[to]) * this.loadScale
    );
  }
}

function reliefOf(amount: number, sourceRoom: number, targetRoom: number): number {
  const removed = Math.min(amount, Math.max(0, 0 - sourceRoom));
  const added = amount - Math.min(amount, Math.max(0, targetRoom));
  return removed - added;
}

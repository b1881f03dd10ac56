import type { SearchEffort } from '../presets.js';
import type { RandomStream } from '../random-stream.js';
import { type Assignment, INTERIOR, OWN_TIE } from './assignment.js';
import { NodeHeap } from './node-heap.js';

/** The loss that a search may start with, and sink to, as multiples of its seed's own tie. */
const SEED_LOSS = 0.5;
const DEEPEST_LOSS = 2;
/** Refinement stops once a round adds no more than this fraction to the level's gain. */
const LEAST_PROGRESS = 0.02;

/**
 * Localised k-way Fiduccia-Mattheyses refinement (after Sanders and Schulz, 2011). A search starts
 * at one boundary node, spreads to the neighbours of the nodes that it moves, always takes the
 * best move even at a loss, and finally undoes whatever followed its best cut. Moves of no gain
 * are kept, which lets a boundary drift across the plateaus of a mesh.
 */
export class LocalSearch {
  private readonly heap = new NodeHeap();
  /** [nodes]: the last search that moved each node, whether or not the move was undone. */
  private readonly movedBy: Int32Array;
  private readonly seeds: Int32Array;
  /** The current search's moves, as (node, former part) pairs. */
  private readonly journal: Int32Array;
  /** [nodes]: 1 where a kept move has changed the neighbourhood in this round. */
  private readonly stirred: Uint8Array;
  private searches = 0;
  /** Arcs that may still be spent on moves that are undone. */
  private allowance = 0;

  constructor(
    private readonly assignment: Assignment,
    private readonly random: RandomStream,
  ) {
    const nodes = assignment.rowOf.length;
    this.movedBy = new Int32Array(nodes);
    this.seeds = new Int32Array(nodes);
    this.journal = new Int32Array(2 * nodes);
    this.stirred = new Uint8Array(nodes);
  }

  /** Lowers the cut without overloading any part, and returns by how much. */
  refine({ rounds, patience, waste }: SearchEffort): number {
    const { nodes, offsets } = this.assignment.graph;
    this.stirred.fill(1, 0, nodes);

    let total = 0;
    for (let round = 0; round < rounds; round++) {
      this.allowance = Math.min(2 ** 30, Math.ceil((waste * offsets[nodes]) / rounds) + 2000);
      const gain = this.sweep(this.collectSeeds(), patience);
      total += gain;
      if (gain <= total * LEAST_PROGRESS) break;
    }
    return total;
  }

  private collectSeeds(): number {
    const { assignment, seeds, stirred } = this;
    const { rowOf, rows } = assignment;
    let count = 0;
    for (let node = 0, nodes = assignment.graph.nodes; node < nodes; node++) {
      if (rowOf[node] === INTERIOR || stirred[node] === 0) continue;
      stirred[node] = 0;
      if (assignment.bestTarget(node) < 0) continue;
      if (-assignment.gain <= SEED_LOSS * rows[rowOf[node] + OWN_TIE]) seeds[count++] = node;
    }
    this.random.shuffle(seeds, count, 1024);
    return count;
  }

  private sweep(seedCount: number, patience: number): number {
    const before = this.searches;
    let gain = 0;
    for (let i = 0; i < seedCount; i++) {
      const seed = this.seeds[i];
      if (this.movedBy[seed] <= before)
        gain += this.search(seed, this.allowance > 0 ? patience : 0);
    }
    return gain;
  }

  private search(seed: number, patience: number): number {
    const { assignment, heap, movedBy, journal } = this;
    const { partOf, rows } = assignment;
    const { offsets, targets } = assignment.graph;
    const search = ++this.searches;
    const deepest = DEEPEST_LOSS * rows[assignment.row(seed) + OWN_TIE];
    let moves = 0;
    let kept = 0;
    let gain = 0;
    let bestGain = 0;

    heap.size = 0;
    heap.push(seed, 0);
    while (heap.size > 0) {
      const node = heap.pop();
      if (movedBy[node] === search) continue;
      const to = assignment.bestTarget(node);
      if (to < 0) continue;
      if (heap.size > 0 && assignment.gain < heap.top()) {
        heap.push(node, assignment.gain);
        continue;
      }

      gain += assignment.gain;
      if (gain < bestGain && (moves - kept >= patience || bestGain - gain > deepest)) break;

      journal[2 * moves] = node;
      journal[2 * moves++ + 1] = partOf[node];
      movedBy[node] = search;
      assignment.move(node, to);
      if (gain >= bestGain) {
        bestGain = gain;
        kept = moves;
      }

      // Neighbours in the node's new part only lose by it, which their next pop will show.
      for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++) {
        const other = targets[arc];
        if (partOf[other] === to || movedBy[other] === search) continue;
        if (assignment.bestTarget(other) >= 0 && -assignment.gain <= deepest) {
          heap.push(other, assignment.gain);
        }
      }
    }

    this.settle(kept, moves);
    return bestGain;
  }

  /** Undoes the moves after the first `kept`, and stirs the surroundings of those that stand. */
  private settle(kept: number, moves: number): void {
    const { assignment, journal, stirred } = this;
    const { offsets, targets } = assignment.graph;
    for (let move = moves - 1; move >= kept; move--) {
      const node = journal[2 * move];
      assignment.move(node, journal[2 * move + 1]);
      this.allowance -= offsets[node + 1] - offsets[node];
    }

    for (let move = 0; move < kept; move++) {
      const node = journal[2 * move];
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) stirred[targets[arc]] = 1;
    }
  }
}

import type { SearchEffort } from '../presets.js';
import type { RandomStream } from '../random-stream.js';
import { type Assignment, INTERIOR } from './assignment.js';
import { NodeHeap } from './node-heap.js';

/** What a search minimises. An `Assignment` itself rates moves by the edge cut. */
export interface MoveRater {
  /** The neighbouring part with room that the node gains most by joining, or −1. Sets `gain`. */
  bestTarget(node: number): number;
  readonly gain: number;
  /** The scale of what a move of this node can lose. */
  hold(node: number): number;
}

/** The loss that a search may sink to, as a multiple of its first node's hold. */
const DEEPEST_LOSS = 2;
/** A search does not spread to nodes of this many times the mean degree: they cost too much. */
const HUB_FACTOR = 8;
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
  private rater: MoveRater;
  private hubDegree = 0;
  private searches = 0;
  /** Arcs that may still be spent on moves that are undone. */
  private allowance = 0;

  constructor(
    private readonly assignment: Assignment,
    private readonly random: RandomStream,
  ) {
    const nodes = assignment.rowOf.length;
    this.rater = assignment;
    this.movedBy = new Int32Array(nodes);
    this.seeds = new Int32Array(nodes);
    this.journal = new Int32Array(2 * nodes);
    this.stirred = new Uint8Array(nodes);
  }

  /** Lowers the rater's objective without overloading any part, and returns by how much. */
  refine(rater: MoveRater, { rounds, patience, waste, seedLoss }: SearchEffort): number {
    const { nodes, offsets } = this.assignment.graph;
    this.rater = rater;
    this.hubDegree = Math.ceil((HUB_FACTOR * offsets[nodes]) / nodes);
    this.stirred.fill(1, 0, nodes);

    let total = 0;
    for (let round = 0; round < rounds; round++) {
      this.allowance = Math.min(2 ** 30, Math.ceil((waste * offsets[nodes]) / rounds) + 2000);
      const gain = this.sweep(this.collectSeeds(seedLoss), patience);
      total += gain;
      if (gain <= total * LEAST_PROGRESS) break;
    }
    return total;
  }

  private collectSeeds(seedLoss: number): number {
    const { assignment, rater, seeds, stirred } = this;
    const { rowOf } = assignment;
    let count = 0;
    for (let node = 0, nodes = assignment.graph.nodes; node < nodes; node++) {
      if (rowOf[node] === INTERIOR || stirred[node] === 0) continue;
      stirred[node] = 0;
      if (rater.bestTarget(node) < 0) continue;
      if (-rater.gain <= seedLoss * rater.hold(node)) seeds[count++] = node;
    }
    this.random.shuffle(seeds, count);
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
    const { assignment, rater, heap, movedBy, journal } = this;
    const { partOf } = assignment;
    const { offsets, targets } = assignment.graph;
    const search = ++this.searches;
    const deepest = patience === 0 ? 0 : DEEPEST_LOSS * rater.hold(seed);
    let moves = 0;
    let kept = 0;
    let gain = 0;
    let bestGain = 0;

    heap.size = 0;
    heap.push(seed, 0);
    while (heap.size > 0) {
      const node = heap.pop();
      if (movedBy[node] === search) continue;
      const to = rater.bestTarget(node);
      if (to < 0) continue;
      if (heap.size > 0 && rater.gain < heap.top()) {
        heap.push(node, rater.gain);
        continue;
      }

      gain += rater.gain;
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
        if (offsets[other + 1] - offsets[other] > this.hubDegree) continue;
        if (rater.bestTarget(other) >= 0 && -rater.gain <= deepest) {
          heap.push(other, rater.gain);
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

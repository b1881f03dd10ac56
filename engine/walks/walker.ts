import { GrowingArray } from '../../graph/growing-array.js';
import { deriveKey } from '../../graph/random.js';
import { findArc } from '../algorithms/reshape-graph.js';
import { firstAbove, ownerOf } from '../algorithms/search.js';
import type { ShardGraph } from '../shard-graph.js';

/** Marks the steps after a dead end. */
export const NOWHERE = -1;

export interface WalkOptions {
  /** Nodes in a walk, the first included. */
  readonly length: number;
  /** A step back weighs 1/p, one to a neighbour of the previous node 1, and any other 1/q. */
  readonly p: number;
  readonly q: number;
}

/** The integers of a walker in transit. Nodes are slots, and `place` indexes the finished walks. */
const PLACE = 0;
const CURRENT = 1;
const PREVIOUS = 2;
const TRIAL = 3;
const PROPOSED = 4;
const PROPOSED_ID = 5;
const FIELDS = 6;

/**
 * The second-order random walks of node2vec, along each row's arcs in proportion to their weights.
 *
 * A walker moves to the worker that owns its node. Steps are drawn by rejection, so no table for
 * each edge is needed: a proposal whose fate depends on the previous node's arcs is sent to that
 * node's owner. Every draw depends only on the walk and the step, so any partition gives the same
 * walks.
 */
export class Walker {
  private readonly first: number;
  private readonly columnSlots: Int32Array;
  private readonly columnIds: Int32Array;
  /** [arcs]: running sums of the weights within each row. */
  private readonly cumulative?: Float64Array;
  /** The chance that a proposal of each kind is accepted. */
  private readonly chances: { back: number; near: number; far: number };

  /** By rank. This worker's own bag holds the walkers that it moves next. */
  private bags: GrowingArray<Int32Array>[] = [];
  private visited = new Int32Array(0);
  private key = 0;

  constructor(
    private readonly graph: ShardGraph,
    private readonly options: WalkOptions,
  ) {
    this.first = graph.starts[graph.cluster.rank];
    this.columnSlots = graph.columnSlots;
    this.columnIds = graph.columnIds;
    this.cumulative = graph.weights && runningSums(graph.pattern.offsets, graph.weights);

    const most = Math.max(1 / options.p, 1, 1 / options.q);
    this.chances = { back: 1 / options.p / most, near: 1 / most, far: 1 / options.q / most };
  }

  /**
   * A collective.
   *
   * @param origins - the slot where each walk starts, the same list on every worker
   * @returns [walks, length] slots, on every worker
   */
  walk(origins: Int32Array, key: number): Int32Array {
    const { cluster } = this.graph;
    const { length } = this.options;
    this.key = key;
    this.visited = new Int32Array(origins.length * length);
    this.bags = Array.from({ length: cluster.size }, () => new GrowingArray(Int32Array));

    origins.forEach((slot, walk) => {
      if (this.owns(slot)) this.arrive(walk * length, slot, NOWHERE);
    });
    do this.moveLocally();
    while (this.handOver());

    // One worker wrote each place, as its slot plus one.
    const walks = cluster.sumArrays(this.visited);
    for (let place = 0; place < walks.length; place++) walks[place]--;
    return walks;
  }

  private moveLocally(): void {
    const bag = this.bags[this.graph.cluster.rank];
    const picked = new Int32Array(bag.length / FIELDS);
    const { columns } = this.graph.pattern;

    while (bag.length > 0) {
      const walkers = bag.view();
      const count = walkers.length / FIELDS;

      // These two loops are short so that the walkers' cache misses overlap.
      for (let i = 0; i < count; i++) picked[i] = this.pickArc(walkers, i * FIELDS);
      for (let i = 0; i < count; i++) picked[i] = picked[i] < 0 ? NOWHERE : columns[picked[i]];

      // A turn puts back at most one walker, so it overwrites only those that have had theirs.
      bag.length = 0;
      for (let i = 0; i < count; i++) {
        if (walkers[i * FIELDS + PROPOSED] !== NOWHERE) this.judge(walkers, i * FIELDS);
        else if (picked[i] !== NOWHERE) this.propose(walkers, i * FIELDS, picked[i]);
      }
    }
  }

  /** @returns whether any walker is still under way */
  private handOver(): boolean {
    const { cluster } = this.graph;
    if (!cluster.any(this.bags.some((bag) => bag.length > 0))) return false;

    const arrived = cluster.allToAll(this.bags.map((bag) => bag.view()));
    for (const bag of this.bags) bag.length = 0;
    for (const walkers of arrived) this.bags[cluster.rank].append(walkers);
    return true;
  }

  /** NOWHERE at a dead end, and for a walker that already has a proposal. */
  private pickArc(walkers: Int32Array, at: number): number {
    if (walkers[at + PROPOSED] !== NOWHERE) return NOWHERE;

    const { cumulative } = this;
    const { offsets } = this.graph.pattern;
    const begin = offsets[walkers[at + CURRENT] - this.first];
    const end = offsets[walkers[at + CURRENT] - this.first + 1];
    const draw = this.draw(walkers[at + PLACE], 2 * walkers[at + TRIAL]);

    if (begin === end || cumulative?.[end - 1] === 0) return NOWHERE;
    return cumulative
      ? firstAbove(cumulative, draw * cumulative[end - 1], begin, end - 1)
      : begin + ((draw * (end - begin)) | 0);
  }

  private propose(walkers: Int32Array, at: number, column: number): void {
    const { back, near, far } = this.chances;
    const place = walkers[at + PLACE];
    const current = walkers[at + CURRENT];
    const previous = walkers[at + PREVIOUS];
    const trial = walkers[at + TRIAL];

    const slot = column < this.graph.rows ? this.first + column : this.columnSlots[column];
    const unbiased = previous === NOWHERE || back + near + far === 3;
    const bar = unbiased ? 0 : this.draw(place, 2 * trial + 1);

    if (bar < (slot === previous ? back : Math.min(near, far))) {
      this.arrive(place + 1, slot, current);
    } else if (slot !== previous && bar < Math.max(near, far)) {
      this.post(previous, place, current, previous, trial, slot, this.columnIds[column]);
    } else {
      this.post(current, place, current, previous, trial + 1, NOWHERE, 0);
    }
  }

  /** Settles a proposal on the owner of the previous node. */
  private judge(walkers: Int32Array, at: number): void {
    const place = walkers[at + PLACE];
    const current = walkers[at + CURRENT];
    const previous = walkers[at + PREVIOUS];
    const trial = walkers[at + TRIAL];

    const isNear = findArc(this.graph, previous - this.first, walkers[at + PROPOSED_ID]) >= 0;
    if (this.draw(place, 2 * trial + 1) < (isNear ? this.chances.near : this.chances.far)) {
      this.arrive(place + 1, walkers[at + PROPOSED], current);
    } else {
      this.post(current, place, current, previous, trial + 1, NOWHERE, 0);
    }
  }

  private arrive(place: number, slot: number, previous: number): void {
    this.visited[place] = slot + 1;
    if ((place + 1) % this.options.length > 0)
      this.post(slot, place, slot, previous, 0, NOWHERE, 0);
  }

  private post(
    to: number,
    place: number,
    current: number,
    previous: number,
    trial: number,
    proposed: number,
    proposedId: number,
  ): void {
    const bag = this.bags[this.owns(to) ? this.graph.cluster.rank : ownerOf(this.graph.starts, to)];
    bag.reserve(FIELDS);

    const { values, length: at } = bag;
    values[at + PLACE] = place;
    values[at + CURRENT] = current;
    values[at + PREVIOUS] = previous;
    values[at + TRIAL] = trial;
    values[at + PROPOSED] = proposed;
    values[at + PROPOSED_ID] = proposedId;
    bag.length += FIELDS;
  }

  private draw(place: number, counter: number): number {
    return (deriveKey(deriveKey(this.key, place), counter) >>> 0) / 2 ** 32;
  }

  private owns(slot: number): boolean {
    return slot >= this.first && slot < this.first + this.graph.rows;
  }
}

function runningSums(offsets: Int32Array, weights: Float32Array): Float64Array {
  const sums = Float64Array.from(weights);
  for (let row = 0; row + 1 < offsets.length; row++) {
    for (let arc = offsets[row] + 1; arc < offsets[row + 1]; arc++) sums[arc] += sums[arc - 1];
  }
  return sums;
}

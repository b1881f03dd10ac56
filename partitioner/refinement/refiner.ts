import type { Capacity } from '../capacity.js';
import type { Hierarchy } from '../coarsening/hierarchy.js';
import type { SearchEffort } from '../presets.js';
import type { RandomStream } from '../random-stream.js';
import type { WeightedGraph } from '../weighted-graph.js';
import { Assignment } from './assignment.js';
import { LocalSearch } from './local-search.js';
import { Rebalancer } from './rebalance.js';
import { VolumeRater } from './volume.js';

/** How far past its capacity a part may fill for a moment. */
const OVERFILL = 0.1;

export interface Candidate {
  readonly partOf: Int32Array;
  /** The total by which parts exceed their capacity. */
  readonly overload: number;
  /** The edge cut or the halo rows, in units that only serve to compare candidates. */
  readonly cost: number;
}

/** How the volume objective is pursued on the way back from the coarsest graph. */
export interface VolumeStage {
  readonly effort: SearchEffort;
  /** At every level in place of the cut, or else after it on the finest level only. */
  readonly everyLevel: boolean;
}

/** The better of two partitions: balance comes before cost. */
export function better(best: Candidate, next: Candidate): Candidate {
  if (next.overload !== best.overload) return next.overload < best.overload ? next : best;
  return next.cost < best.cost ? next : best;
}

/** The best of `count` attempts, and of one at least. */
export function bestOf(count: number, attempt: (index: number) => Candidate): Candidate {
  let best = attempt(0);
  for (let index = 1; index < count; index++) best = better(best, attempt(index));
  return best;
}

/** Improves partitions of a graph, of its coarse versions and of their subgraphs. */
export class Refiner {
  private readonly assignment: Assignment;
  private readonly search: LocalSearch;
  private readonly rebalancer: Rebalancer;

  constructor(
    finest: WeightedGraph,
    mostParts: number,
    private readonly effort: SearchEffort,
    random: RandomStream,
  ) {
    this.assignment = new Assignment(finest, mostParts);
    this.search = new LocalSearch(this.assignment, random);
    this.rebalancer = new Rebalancer(this.assignment);
  }

  /** Balances a partition and lowers its cut, in place. */
  refine(graph: WeightedGraph, partOf: Int32Array, capacity: Capacity): Candidate {
    return this.uncoarsen({ graphs: [graph], parents: [] }, partOf, capacity);
  }

  /** Carries a partition of the coarsest graph to the finest, refining it at every level. */
  uncoarsen(
    { graphs, parents }: Hierarchy,
    partOf: Int32Array,
    capacity: Capacity,
    volume?: VolumeStage,
  ): Candidate {
    const { assignment, rebalancer, search } = this;
    assignment.load(graphs[parents.length], partOf, capacity);

    for (let level = parents.length; level >= 0; level--) {
      if (level < parents.length) assignment.project(graphs[level], parents[level]);
      rebalancer.rebalance();
      if (!volume?.everyLevel) this.lowerCut(capacity);
      if (volume && (volume.everyLevel || level === 0)) {
        search.refine(new VolumeRater(assignment, volume.effort.rounds), volume.effort);
      }
    }

    const cost = volume ? assignment.haloRows() : assignment.cutWeight();
    return { partOf: assignment.partOf, overload: rebalancer.overload(), cost };
  }

  private lowerCut(capacity: Capacity): void {
    const { assignment, effort } = this;
    let helped = 0;
    while (helped < effort.overfills && this.overfill(capacity)) helped++;

    // An overfill is a round of search too, after which a large level has little left to gain.
    const rounds =
      helped > 0 && assignment.graph.nodes > (effort.thoroughNodes ?? Infinity) ? 0 : effort.rounds;
    this.search.refine(assignment, { ...effort, rounds });
  }

  /**
   * Lets nodes into parts that are full, then evicts those that are cheapest to lose: the exchange
   * that no sequence of balanced moves can make. Undone unless it helps; returns whether it did.
   */
  private overfill(capacity: Capacity): boolean {
    const { assignment, rebalancer, search } = this;
    const before = assignment.partOf.slice();
    const overload = rebalancer.overload();

    this.widen(capacity, 1);
    const gain = search.refine(assignment, { ...this.effort, rounds: 1 });
    this.widen(capacity, -1);
    const loss = rebalancer.rebalance();
    if (gain >= loss && rebalancer.overload() <= overload) return gain > loss;

    for (let node = 0; node < before.length; node++) {
      if (assignment.partOf[node] !== before[node]) assignment.move(node, before[node]);
    }
    return false;
  }

  private widen({ weights, loads }: Capacity, sign: 1 | -1): void {
    const { parts, weightRoom, loadRoom } = this.assignment;
    for (let part = 0; part < parts; part++) {
      weightRoom[part] += sign * Math.ceil(OVERFILL * weights[part]);
      loadRoom[part] += sign * Math.ceil(OVERFILL * loads[part]);
    }
  }
}

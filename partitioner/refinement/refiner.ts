import type { Capacity } from '../capacity.js';
import type { Hierarchy } from '../coarsening/hierarchy.js';
import type { SearchEffort } from '../presets.js';
import type { RandomStream } from '../random-stream.js';
import type { WeightedGraph } from '../weighted-graph.js';
import { Assignment } from './assignment.js';
import { LocalSearch } from './local-search.js';
import { Rebalancer } from './rebalance.js';

export interface Candidate {
  readonly partOf: Int32Array;
  readonly overload: number;
  readonly cut: number;
}

/** The better of two partitions: balance comes before cut. */
export function better(best: Candidate | undefined, next: Candidate): Candidate {
  if (!best) return next;
  if (next.overload !== best.overload) return next.overload < best.overload ? next : best;
  return next.cut < best.cut ? next : best;
}

/** Improves partitions of a graph, of its coarse versions and of their subgraphs. */
export class Refiner {
  readonly assignment: Assignment;
  private readonly search: LocalSearch;
  private readonly rebalancer: Rebalancer;

  constructor(finest: WeightedGraph, mostParts: number, random: RandomStream) {
    this.assignment = new Assignment(finest, mostParts);
    this.search = new LocalSearch(this.assignment, random);
    this.rebalancer = new Rebalancer(this.assignment);
  }

  /** Carries a partition of the coarsest graph to the finest, refining it at every level. */
  uncoarsen(
    { graphs, parents }: Hierarchy,
    coarseParts: Int32Array,
    capacity: Capacity,
    effort: SearchEffort,
  ): Candidate {
    const { assignment, rebalancer, search } = this;
    assignment.load(graphs[parents.length], coarseParts, capacity);

    for (let level = parents.length; level >= 0; level--) {
      if (level < parents.length) assignment.project(graphs[level], parents[level]);
      rebalancer.rebalance();
      search.refine(effort);
    }
    const { partOf } = assignment;
    return { partOf, overload: rebalancer.overload(), cut: assignment.cutWeight() };
  }
}

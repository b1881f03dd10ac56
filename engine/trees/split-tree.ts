import { firstAbove } from '../algorithms/search.js';
import { RowRoute } from '../operators/row-route.js';
import type { ShardGraph } from '../shard-graph.js';
import { breadthFirst } from './breadth-first.js';

const NONE = -1;

/**
 * A rooted forest as the partition cuts it. Each worker holds fragments. One worker, the solver,
 * also holds the skeleton, which has a node for each cut edge, under the cut edge from which the
 * fragment above it hangs.
 */
export class SplitTree {
  /** The fragments: parents and breadth-first order within this worker's rows. */
  readonly local: { readonly parents: Int32Array; readonly order: Int32Array };
  /** Each row's parent, and for a root the row itself. */
  readonly toParents: RowRoute;
  /** Absent if no edge is cut, on any worker. Its arrays are empty except on the solver. */
  readonly skeleton?: Skeleton;

  /** A collective. @param parentSlots - [owned rows]; negative for a root */
  constructor(graph: ShardGraph, parentSlots: Int32Array, solver: number) {
    const { cluster, rows } = graph;
    const first = graph.starts[cluster.rank];
    const parents = parentSlots.map((slot) =>
      slot >= first && slot < first + rows ? slot - first : NONE,
    );
    this.local = { parents, order: breadthFirst(parents) };
    this.toParents = new RowRoute(
      graph,
      parentSlots.map((slot, row) => (slot < 0 ? first + row : slot)),
    );

    const isCut = (row: number): boolean => parentSlots[row] >= 0 && parents[row] === NONE;
    const cut = parents.map((_, row) => first + row).filter((_, row) => isCut(row));
    if (!cluster.any(cut.length > 0)) return;

    const all = cluster.concatenate(cut);
    const childSlots = cluster.rank === solver ? all : new Int32Array(0);
    const children = new RowRoute(graph, childSlots);
    const above = new RowRoute(graph, children.pullValues(parentSlots));

    // For each row: the cut edge from which its fragment hangs, and the edges from there to it.
    const tops = parents.map((_, row) => (isCut(row) ? first + row : NONE));
    const depths = new Int32Array(rows).fill(1);
    for (const row of this.local.order) {
      tops[row] = tops[parents[row]];
      depths[row] = depths[parents[row]] + 1;
    }

    const skeletonParents = above.pullValues(tops).map((slot) => firstAbove(childSlots, slot) - 1);
    const powers = above.pullValues(depths);
    this.skeleton = {
      children,
      above,
      parents: skeletonParents,
      order: breadthFirst(skeletonParents),
      powers,
      highestPower: powers.reduce((most, power) => Math.max(most, power), 1),
    };
  }
}

export interface Skeleton {
  /** The two ends of each cut edge. */
  readonly children: RowRoute;
  readonly above: RowRoute;
  readonly parents: Int32Array;
  readonly order: Int32Array;
  /** The edges on the path from the parent cut edge, itself included, down to this one. */
  readonly powers: Int32Array;
  readonly highestPower: number;
}

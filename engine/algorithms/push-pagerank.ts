import type { Graph } from '../../graph/graph.js';
import type { ShardGraph } from '../shard-graph.js';
import { gatherTopology } from './reshape-graph.js';
import { SparseVector } from './sparse-vector.js';

export interface PushOptions {
  /** Nodes to list after the origin. */
  readonly count: number;
  /** The chance that the walk restarts at each step. */
  readonly teleport: number;
  /** Mass stays where there is less than this for each edge. The work is at most its inverse. */
  readonly tolerance: number;
}

/** For each owned row, its own node and then the others that rank highest for it. */
export interface RankedLists {
  /** [owned rows + 1] */
  readonly offsets: Int32Array;
  readonly slots: Int32Array;
  readonly scores: Float32Array;
}

/**
 * A collective: the largest entries of p = (1 − α) D^-1/2 A D^-1/2 p + α e_v for each owned node v
 * of an undirected graph, by local pushes (Andersen, Chung and Lang 2006). Weights play no part.
 */
export function personalisedLists(graph: ShardGraph, options: PushOptions): RankedLists {
  const { whole, slotOfId } = gatherTopology(graph);
  const pusher = new Pusher(whole, options);
  const offsets = new Int32Array(graph.rows + 1);
  const ids = new Int32Array(graph.rows * (options.count + 1));
  const scores = new Float32Array(ids.length);

  graph.globalIds.forEach((origin, row) => {
    const first = offsets[row];
    let end = first + 1;
    ids[first] = origin;

    pusher.visitScores(origin, (id, exact) => {
      const score = Math.fround(exact);
      if (id === origin) scores[first] = score;
      if (id === origin || options.count === 0) return;

      // An insertion sort, in which a tie goes to the node that was reached first.
      if (end - first <= options.count) end++;
      else if (score <= scores[end - 1]) return;
      let place = end - 1;
      for (; place > first + 1 && scores[place - 1] < score; place--) {
        ids[place] = ids[place - 1];
        scores[place] = scores[place - 1];
      }
      ids[place] = id;
      scores[place] = score;
    });
    offsets[row + 1] = end;
  });

  const length = offsets[graph.rows];
  return {
    offsets,
    slots: ids.subarray(0, length).map((id) => slotOfId[id]),
    scores: scores.subarray(0, length),
  };
}

class Pusher {
  /** All the mass that has ever arrived at each node, and the part of it that has moved on. */
  private readonly arrived: SparseVector;
  private readonly pushed: Float64Array;

  constructor(
    private readonly graph: Graph,
    private readonly options: PushOptions,
  ) {
    this.arrived = new SparseVector(graph.nodes);
    this.pushed = new Float64Array(graph.nodes);
  }

  visitScores(origin: number, visit: (id: number, score: number) => void): void {
    const { arrived, pushed } = this;
    const { offsets } = this.graph;
    this.spread(origin);

    // The walk's ranks become those of the symmetric matrix.
    const degree = (node: number): number => offsets[node + 1] - offsets[node] || 1;
    for (let i = 0; i < arrived.size; i++) {
      const id = arrived.ids[i];
      visit(
        id,
        this.options.teleport * arrived.values[id] * Math.sqrt(degree(origin) / degree(id)),
      );
      pushed[id] = 0;
    }
    arrived.clear();
  }

  private spread(origin: number): void {
    const { arrived, pushed } = this;
    const { offsets, targets } = this.graph;
    const { teleport, tolerance } = this.options;
    arrived.add(origin, 1);

    for (let moved = true; moved; ) {
      moved = false;
      for (let i = 0; i < arrived.size; i++) {
        const node = arrived.ids[i];
        const waiting = arrived.values[node] - pushed[node];
        const degree = offsets[node + 1] - offsets[node];
        // The origin always pushes once, so that even a hub lists its neighbours.
        if (degree === 0 || (waiting < tolerance * degree && waiting < 1)) continue;

        pushed[node] = arrived.values[node];
        const share = ((1 - teleport) * waiting) / degree;
        for (let arc = offsets[node]; arc < offsets[node + 1]; arc++)
          arrived.add(targets[arc], share);
        moved = true;
      }
    }
  }
}

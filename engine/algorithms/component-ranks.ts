import type { ShardGraph } from '../shard-graph.js';
import { connectedComponents } from './components.js';

export interface ComponentRanks {
  /** [owned rows]: each node's place within its component, from 0. It varies with the partition. */
  readonly ranks: Int32Array;
  /** [owned rows]: the node count of each node's component. */
  readonly sizes: Int32Array;
  readonly largest: number;
}

/**
 * Numbers the nodes of each component of an undirected graph. Components never meet, so one column
 * can carry a one-hot signal in each of them at once.
 */
export function componentRanks(graph: ShardGraph): ComponentRanks {
  const own = connectedComponents(graph);
  const first = graph.starts[graph.cluster.rank];

  const counts = new Int32Array(graph.nodes);
  const ranks = graph.cluster.concatenate(own).map((component) => counts[component]++);
  return {
    ranks: ranks.slice(first, first + graph.rows),
    sizes: own.map((component) => counts[component]),
    largest: counts.reduce((most, count) => Math.max(most, count), 0),
  };
}

/** [owned rows, width] values: column c is 1 at the nodes of rank `first + c`. */
export function oneHotRanks(ranks: Int32Array, first: number, width: number): Float32Array {
  const values = new Float32Array(ranks.length * width);
  ranks.forEach((rank, row) => {
    if (rank >= first && rank < first + width) values[row * width + rank - first] = 1;
  });
  return values;
}

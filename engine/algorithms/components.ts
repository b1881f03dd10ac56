import type { ShardGraph } from '../shard-graph.js';
import { UnionFind } from './union-find.js';

/** [owned rows]: the smallest global id in each row's component, on an undirected graph. */
export function connectedComponents(graph: ShardGraph): Int32Array {
  return spreadMinimum(graph, mergeLocally(graph), graph.globalIds);
}

/** [owned rows]: 1 for the node of greatest degree in each component, the first among equals. */
export function heaviestNodes(graph: ShardGraph): Uint8Array {
  const groupOf = mergeLocally(graph);

  // Non-negative floats are ordered as their bits are.
  const lightness = new Int32Array(graph.degrees().buffer).map((bits) => -bits);
  const least = spreadMinimum(graph, groupOf, lightness);
  const candidates = graph.globalIds.map((id, row) =>
    lightness[row] === least[row] ? id : graph.nodes,
  );
  const chosen = spreadMinimum(graph, groupOf, candidates);
  return new Uint8Array(graph.rows).map((_, row) => Number(chosen[row] === graph.globalIds[row]));
}

/**
 * The least of the values in each row's component.
 *
 * Values spread between the groups that each worker has merged, so rounds follow the crossings
 * between shards and not the graph's diameter.
 */
function spreadMinimum(graph: ShardGraph, groupOf: Int32Array, values: Int32Array): Int32Array {
  const labels = graph.halo.extendValues(values);
  const smallest = labels.slice();

  let changed: boolean;
  do {
    for (let column = 0; column < labels.length; column++) {
      smallest[groupOf[column]] = Math.min(smallest[groupOf[column]], labels[column]);
    }

    changed = false;
    for (let row = 0; row < graph.rows; row++) {
      changed ||= labels[row] !== smallest[groupOf[row]];
      labels[row] = smallest[groupOf[row]];
    }
    graph.halo.refresh(labels);
  } while (graph.cluster.any(changed));

  return labels.slice(0, graph.rows);
}

/** For each column, one representative of the columns that this shard's arcs join it to. */
function mergeLocally({ pattern }: ShardGraph): Int32Array {
  const { rows, offsets, columns, columnCount } = pattern;
  const groups = new UnionFind(columnCount);
  for (let row = 0; row < rows; row++) {
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) groups.merge(row, columns[arc]);
  }
  return groups.groups();
}

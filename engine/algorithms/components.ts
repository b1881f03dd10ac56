import type { ShardGraph } from '../shard-graph.js';

/**
 * The connected components of an undirected graph.
 *
 * Each worker merges its own rows and halo by union-find, and then the smallest ids spread between
 * the merged groups, so rounds follow the crossings between shards and not the graph's diameter.
 *
 * @returns [owned rows]: the smallest global id in each row's component
 */
export function connectedComponents(graph: ShardGraph): Int32Array {
  const groupOf = mergeLocally(graph);
  const labels = graph.columnIds.slice();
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
  const parent = new Int32Array(columnCount).map((_, column) => column);

  const find = (start: number): number => {
    let column = start;
    while (parent[column] !== column) {
      parent[column] = parent[parent[column]];
      column = parent[column];
    }
    return column;
  };

  for (let row = 0; row < rows; row++) {
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      const a = find(row);
      const b = find(columns[arc]);
      parent[Math.max(a, b)] = Math.min(a, b);
    }
  }
  return parent.map((_, column) => find(column));
}

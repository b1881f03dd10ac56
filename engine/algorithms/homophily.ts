import type { Labels } from '../../graph/node-data.js';
import type { ShardGraph } from '../shard-graph.js';

/**
 * Among arcs whose ends both have a class, the share that join one class; null if there are none.
 *
 * @param forests - parent arcs, to measure only those; by default every arc but self-loops
 */
export function homophily(
  graph: ShardGraph,
  labels: Labels | undefined,
  forests?: readonly Int32Array[],
): number | null {
  if (labels?.kind !== 'classes') return null;

  const { rows, offsets, columns } = graph.pattern;
  const classOf = graph.halo.extendValues(labels.values);
  const counts = new Float64Array(2);
  const count = (row: number, column: number): void => {
    if (column === row || classOf[row] < 0 || classOf[column] < 0) return;
    counts[classOf[row] === classOf[column] ? 0 : 1]++;
  };

  for (let row = 0; row < rows; row++) {
    if (forests) {
      for (const arcs of forests) if (arcs[row] >= 0) count(row, columns[arcs[row]]);
    } else {
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) count(row, columns[arc]);
    }
  }

  const [same, different] = graph.cluster.sumArrays(counts);
  return same + different > 0 ? same / (same + different) : null;
}

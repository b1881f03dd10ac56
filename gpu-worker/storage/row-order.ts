/**
 * Files list a shard's rows by ascending node number, whatever order the shard computes in, so
 * that they can be split from and merged into whole matrices by streaming.
 */
import type { Shard } from '../../partitioner/shard.js';

export interface RowOrder {
  /** The node count of the whole graph. */
  readonly graphNodes: number;
  /** [owned rows]: the owned nodes, ascending. */
  readonly nodes: Int32Array;
  /** [owned rows]: the shard's row for each of `nodes`. Absent where the two orders agree. */
  readonly rows?: Int32Array;
}

export function rowOrderOf({ globalIds, starts }: Shard): RowOrder {
  const graphNodes = starts[starts.length - 1];
  let sorted = 1;
  while (sorted < globalIds.length && globalIds[sorted - 1] < globalIds[sorted]) sorted++;
  if (sorted >= globalIds.length) return { graphNodes, nodes: globalIds };

  // A table of all nodes, held for a moment, is many times quicker than a sort.
  const rowOf = new Int32Array(graphNodes).fill(-1);
  for (let row = 0; row < globalIds.length; row++) rowOf[globalIds[row]] = row;

  const nodes = new Int32Array(globalIds.length);
  const rows = new Int32Array(globalIds.length);
  for (let node = 0, filled = 0; node < graphNodes; node++) {
    if (rowOf[node] < 0) continue;
    nodes[filled] = node;
    rows[filled++] = rowOf[node];
  }
  return { graphNodes, nodes, rows };
}

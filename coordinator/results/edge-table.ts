import type { EdgeTable } from '../../engine/task.js';
import { pick } from '../../gpu-worker/storage/row-order.js';
import type { NodeIds } from '../../graph/node-ids.js';
import { writeCsv } from '../../graph/writers/csv.js';

/** Writes all workers' rows of one table, sorted by group, source and target. */
export function writeEdgeTable(
  path: string,
  ids: NodeIds,
  tables: readonly EdgeTable[],
): Promise<void> {
  const groups = concatenate(tables.map((table) => table.groups));
  const sources = concatenate(tables.map((table) => table.sources));
  const targets = concatenate(tables.map((table) => table.targets));

  const order = groups.map((_group, row) => row);
  order.sort((a, b) => groups[a] - groups[b] || sources[a] - sources[b] || targets[a] - targets[b]);

  return writeCsv(path, [
    { name: tables[0].groupColumn, integers: pick(groups, order) },
    { name: 'source', ids, nodes: pick(sources, order) },
    { name: 'target', ids, nodes: pick(targets, order) },
  ]);
}

function concatenate(arrays: readonly Int32Array[]): Int32Array {
  const joined = new Int32Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let filled = 0;
  for (const array of arrays) {
    joined.set(array, filled);
    filled += array.length;
  }
  return joined;
}

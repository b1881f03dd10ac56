import { join } from '../../engine/collectives.js';
import type { EdgeTable } from '../../engine/task.js';
import { inOrder } from '../../graph/growing-array.js';
import type { NodeIds } from '../../graph/node-ids.js';
import { pick } from '../../graph/pick.js';
import { writeCsv } from '../../graph/writers/csv.js';

/** Writes all workers' rows of one table, sorted by group, source and target. */
export function writeEdgeTable(
  path: string,
  ids: NodeIds,
  tables: readonly EdgeTable[],
): Promise<void> {
  const [sources, targets] = (['sources', 'targets'] as const).map((end) =>
    join(tables.map((table) => table[end])),
  );
  const [first] = tables;
  const groups = first.groups && join(tables.flatMap((table) => table.groups ?? []));
  const scores = first.scores && join(tables.flatMap((table) => table.scores ?? []));

  const order = inOrder(sources.length).sort(
    (a, b) =>
      (groups ? groups[a] - groups[b] : 0) || sources[a] - sources[b] || targets[a] - targets[b],
  );
  return writeCsv(path, [
    ...(groups ? [{ name: first.groupColumn ?? 'group', integers: pick(groups, order) }] : []),
    { name: 'source', ids, nodes: pick(sources, order) },
    { name: 'target', ids, nodes: pick(targets, order) },
    ...(scores ? [{ name: 'score', numbers: pick(scores, order) }] : []),
  ]);
}

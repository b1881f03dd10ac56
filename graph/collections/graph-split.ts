import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { NodeIds } from '../node-ids.js';
import { rowsByNode } from '../node-inputs/matching.js';
import { readNodeTable } from '../node-inputs/sources.js';
import { toSplit } from '../node-inputs/split.js';
import { type NodeTable, placeOfRow } from '../tables/node-table.js';

/** A file of `graph,split` rows. @param graphs - their ids, or their count if they go from 0 */
export async function readGraphSplit(path: string, graphs: NodeIds | number, context: ReadContext) {
  return toGraphSplit(await readNodeTable(path, 'split', context), graphs, context);
}

export function toGraphSplit(
  table: NodeTable,
  graphs: NodeIds | number,
  { ids }: ReadContext,
): Uint8Array {
  const known = typeof graphs === 'number' ? NodeIds.range(graphs) : graphs;
  const keys = table.keys?.map((code) => known.find(ids.text(code)));
  const stray = keys?.indexOf(-1) ?? -1;
  if (table.keys && stray >= 0) {
    throw badInput(
      `${placeOfRow(table, stray)}: there is no graph ${quote(ids.text(table.keys[stray]))}. ` +
        `The graphs run from ${known.text(0)} to ${known.text(known.count - 1)}.`,
    );
  }
  return toSplit(table, rowsByNode({ ...table, keys }, known));
}

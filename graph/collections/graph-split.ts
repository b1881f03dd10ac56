import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { NodeIds } from '../node-ids.js';
import { rowsByNode } from '../node-inputs/matching.js';
import { readNodeTable } from '../node-inputs/sources.js';
import { toSplit } from '../node-inputs/split.js';
import { type NodeTable, placeOfRow } from '../tables/node-table.js';

/** A file of `graph,split` rows, in which graphs count from 0. */
export async function readGraphSplit(path: string, graphs: number, context: ReadContext) {
  return toGraphSplit(await readNodeTable(path, 'split', context), graphs, context);
}

export function toGraphSplit(table: NodeTable, graphs: number, { ids }: ReadContext): Uint8Array {
  const stray = table.keys?.findIndex((code) => code < 0 || code >= graphs) ?? -1;
  if (table.keys && stray >= 0) {
    throw badInput(
      `${placeOfRow(table, stray)}: there is no graph ${quote(ids.text(table.keys[stray]))}. ` +
        `Number the graphs from 0 to ${graphs - 1}.`,
    );
  }
  return toSplit(table, rowsByNode(table, NodeIds.range(graphs)));
}

/** Settles which nodes a dataset has, and which row of each file belongs to which node. */
import { badInput, quote } from '../errors.js';
import { mark, numberIntegers } from '../ids/integer-numbering.js';
import { checkWordsAmongIntegers, noteLookalikes, noteRoundedIds } from '../ids/suspects.js';
import { numberTexts, recodeWholeFloats } from '../ids/text-numbering.js';
import { counted, type ReadContext } from '../input/context.js';
import { NodeIds } from '../node-ids.js';
import type { FoundGraph } from '../readers/locate.js';
import { MISSING, type NodeRows, placeOfRow } from '../tables/node-table.js';

const SUPPLY_IDS =
  'Give a row for every id from 0, or supply ids: use a CSV with a "node" column, or list ' +
  'the id of each row in a file and pass it as --row-ids.';

/** Replaces the id codes of the edges and of all `sources` by node numbers. */
export function numberNodes(
  { file, edges, numbered }: FoundGraph,
  sources: readonly NodeRows[],
  context: ReadContext,
): NodeIds {
  const { ids } = context;
  const ends = [edges.sources.view(), edges.targets.view()];
  const keys = sources.flatMap((source) => (source.keys ? [source.keys] : []));
  const columns = [...ends, ...keys];

  let hasText = ids.texts.count > 0;
  if (hasText && recodeWholeFloats(ids.texts, columns)) {
    context.notes.push(`Ids written like ${quote(ids.texts.text(0))} were read as integers.`);
    hasText = false;
  }

  const matrix = sources.find((source) => !source.keys);
  const range = numbered ?? (matrix && { first: 0, count: matrix.rows });
  if (!range) {
    if (!hasText) return numberIntegers(columns);

    const words = ids.texts.count;
    const nodeIds = numberTexts(ids.texts, [ends, ...keys.map((column) => [column])]);
    checkWordsAmongIntegers(file, ids.texts, words, context.notes);
    noteRoundedIds(ids.texts, context.notes);
    noteLookalikes('The ids', ids.texts, context.notes);
    return nodeIds;
  }

  const { first, count } = range;
  const listings = [...ends.map((column) => ({ file, keys: column })), ...sources];
  for (const { file: where, keys: column } of listings) {
    const stray = column && shiftInto(column, first, count);
    if (stray === undefined) continue;

    const id = quote(ids.text(stray));
    throw badInput(
      numbered || !matrix
        ? `${where} has the id ${id}, but the nodes of ${file} are ${first} to ` +
            `${first + count - 1}. Use those numbers.`
        : `${matrix.file} has ${counted(count, 'row')}, for the ids 0 to ${count - 1}, but ` +
            `${where} has the id ${id}. ${SUPPLY_IDS}`,
    );
  }
  return NodeIds.range(count, first);
}

/** The row of each node, or `MISSING`. */
export function rowsByNode(source: NodeRows, ids: NodeIds): Int32Array {
  const { keys, rows } = source;
  checkRowCount(source, ids);

  const rowOf = new Int32Array(ids.count).fill(MISSING);
  for (let row = 0; row < rows; row++) {
    const node = keys ? keys[row] : row;
    if (node === MISSING) continue;

    if (rowOf[node] !== MISSING) {
      const earlier = placeOfRow(source, rowOf[node]).slice(source.file.length + 2);
      throw badInput(
        `${placeOfRow(source, row)}: node ${quote(ids.text(node))} is already on ${earlier}. ` +
          'Keep one row for each node.',
      );
    }
    rowOf[node] = row;
  }
  return rowOf;
}

/** Rows without ids must be exactly the nodes, in order. */
export function checkRowCount({ file, keys, rows }: NodeRows, ids: NodeIds): void {
  if (keys || (rows === ids.count && ids.packed.kind === 'range')) return;

  throw badInput(
    `${file} has ${counted(rows, 'row')} and no ids, but the graph has ` +
      `${counted(ids.count, 'node')}, ${quote(ids.text(0))} to ` +
      `${quote(ids.text(ids.count - 1))}. ${SUPPLY_IDS}`,
  );
}

/** Counts the nodes that only the graph, or only a file of `sources`, knows. */
export function noteStrangers(
  { file, edges, numbered, attributes }: FoundGraph,
  sources: readonly NodeRows[],
  ids: NodeIds,
  { notes }: ReadContext,
): void {
  const others = sources.filter((source) => source !== attributes);
  if (numbered || others.length === 0) return;

  const inGraph = new Uint8Array(ids.count);
  for (const column of [edges.sources.view(), edges.targets.view(), attributes?.keys]) {
    if (column) mark(column, inGraph);
  }

  for (const source of others) {
    const { keys, rows } = source;
    let strangers = 0;
    let example = 0;
    for (let row = rows - 1; row >= 0; row--) {
      const node = keys ? keys[row] : row;
      if (inGraph[node]) continue;
      strangers++;
      example = node;
    }
    if (strangers === 0) continue;

    const such = `such as ${quote(ids.text(example))}`;
    if (strangers === rows && edges.length > 0) {
      throw badInput(
        `${source.file}: none of its ids, ${such}, is in ${file}, whose ids are like ` +
          `${quote(ids.text(inGraph.indexOf(1)))}. Check the files, or name the column ` +
          'of ids with --id-column.',
      );
    }
    notes.push(
      `${source.file} has ${counted(strangers, 'id')} (${such}) that no edge has; ` +
        'each is kept as an isolated node.',
    );
  }
}

/** Reports the nodes that a file has no row for. */
export function noteAbsent(
  { file }: NodeRows,
  rowOf: Int32Array,
  ids: NodeIds,
  outcome: string,
  notes: string[],
): void {
  const absent = rowOf.reduce((sum, row) => sum + Number(row === MISSING), 0);
  if (absent === 0) return;

  const example = quote(ids.text(rowOf.indexOf(MISSING)));
  notes.push(`${file} has no row for ${counted(absent, 'node')} (such as ${example}); ${outcome}.`);
}

/** Subtracts `first` from each code. Returns the first code that is out of range, if any. */
function shiftInto(column: Int32Array, first: number, count: number): number | undefined {
  for (let i = 0; i < column.length; i++) {
    const node = column[i] - first;
    if (node < 0 || node >= count) return column[i];
    if (first !== 0) column[i] = node;
  }
  return undefined;
}

/** Decides which columns of an edge table hold the two ends and the weight. */
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import {
  chosenColumn,
  columnsNamed,
  isIndexName,
  listed,
  mayNameAnEnd,
  NAMES,
} from '../tables/column-names.js';
import { isMissing, isNumeric } from '../tables/numbers.js';
import { edgeColumnPositions } from './edge-attributes.js';
import { noteUnweighted } from './edge-weights.js';

export interface EdgeTable {
  readonly file: string;
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  readonly sample: readonly (readonly string[])[];
}

/** Positions, with −1 for a column that the table lacks. */
export interface EdgeColumns {
  readonly source: number;
  readonly target: number;
  readonly weight: number;
  /** Gephi's `Type`: `Directed` or `Undirected` for each row. */
  readonly direction: number;
}

/** Seconds since 1970 and finer, from 1973 on; or a date written as 20240131. */
const TIMESTAMP = /^[1-9]\d{8,18}(\.\d+)?$|^\d\.\d+e\+?(09|1\d)$|^(19|20)\d\d[01]\d[0-3]\d$/i;
const YEAR = /^(19|20)\d\d$/;

/** A first column that counts this many rows from 0 is unlikely to be chance. */
const INDEX_EVIDENCE_ROWS = 4;

const END_FLAGS = '--source-column and --target-column';

export function findEdgeColumns(table: EdgeTable, context: ReadContext): EdgeColumns {
  const { file, names, sample } = table;
  const [source, target] = findEnds(table, context);
  const taken = [source, target, ...edgeColumnPositions(file, names, context)];
  const free = (column: number) => !taken.includes(column);

  const isDirection = (column: number) => /^(un)?directed$/i.test(sample[0]?.[column] ?? '');
  const direction = columnsNamed(names, ['type', 'direction']).find(isDirection) ?? -1;
  const weight = findWeight(table, context, free);

  const unused = names.filter(
    (name, column) =>
      free(column) &&
      column !== direction &&
      !isIndexName(name) &&
      sample.some((row) => isNumeric(row[column] ?? '')),
  );
  if (weight < 0) noteUnweighted(file, unused, context);
  return { source, target, weight, direction };
}

export function describeColumns(names: readonly string[], columns: EdgeColumns) {
  const roles = Object.entries(columns).filter(([, column]) => column >= 0);
  return Object.fromEntries(roles.map(([role, column]) => [role, names[column]]));
}

function findEnds(table: EdgeTable, { options, notes }: ReadContext): [number, number] {
  const { file, names, hasHeader } = table;
  if (names.length < 2) {
    throw badInput(
      `${file} has one column, but an edge needs a source and a target. ` +
        'If its rows have both, name the character between them with --delimiter.',
    );
  }

  const chosen = (choice: string | undefined, flag: string) =>
    choice === undefined ? undefined : chosenColumn(file, names, choice, flag);
  let source = chosen(options.sourceColumn, '--source-column');
  let target = chosen(options.targetColumn, '--target-column');
  if (source !== undefined && source === target) {
    throw badInput(`${END_FLAGS} name the same column of ${file}. Give two columns.`);
  }

  source ??= columnsNamed(names, NAMES.source).find((column) => column !== target);
  target ??= columnsNamed(names, NAMES.target).find((column) => column !== source);
  if (source !== undefined && target !== undefined) return [source, target];
  if (source === undefined && target === undefined)
    (hasHeader ? checkNotNodes : checkNoIndex)(table);

  const others = [...names.keys()].filter((column) => column !== source && column !== target);
  const candidates = others.filter((column) => names.length === 2 || mayNameAnEnd(names[column]));
  source ??= candidates.shift();
  target ??= candidates.shift();
  if (source === undefined || target === undefined) {
    throw badInput(`${file}: which of ${listed(names)} hold an edge's ends? Use ${END_FLAGS}.`);
  }

  if (hasHeader) {
    const ends = `${quote(names[source])} to ${quote(names[target])}`;
    notes.push(`${file}: edges were taken to run from ${ends} (see ${END_FLAGS}).`);
  }
  return [source, target];
}

function checkNotNodes({ file, names }: EdgeTable): void {
  const ids = columnsNamed(names, NAMES.id.slice(0, 3));
  const values = columnsNamed(names, ['label', 'labels', 'class', 'split', 'features']);
  const others = names.filter(
    (name, i) => !ids.includes(i) && !values.includes(i) && mayNameAnEnd(name),
  );

  if (ids.length === 1 && values.length > 0 && others.length < 2) {
    throw badInput(
      `${file} looks like a table of nodes, with ${listed(names)}. Give it as --node-table ` +
        `beside an edge list, or name the two ends with ${END_FLAGS}.`,
    );
  }
}

/** `0,7,9` above `1,4,2` may be numbered edges, or weighted ones in order of their sources. */
function checkNoIndex({ file, names, sample }: EdgeTable): void {
  if (names.length < 3 || sample.length < INDEX_EVIDENCE_ROWS) return;

  const counts = sample.every((row, index) => row[0] === String(index));
  const isPath = sample.slice(0, -1).every((row, index) => row[1] === String(index + 1));
  const thirdIsFraction = sample.some((row) => isNumeric(row[2] ?? '') && /[.,]/.test(row[2]));
  const thirdIsConstant = sample.every((row) => row[2] === sample[0][2]);
  if (counts && !isPath && !thirdIsFraction && !thirdIsConstant) {
    throw badInput(
      `${file}: the first column counts 0, 1, 2, ... and may be row numbers or sources. Say ` +
        'which with --source-column 2 --target-column 3, or with --source-column 1.',
    );
  }
}

function findWeight(
  { file, names, hasHeader, sample }: EdgeTable,
  { options, notes }: ReadContext,
  free: (column: number) => boolean,
): number {
  if (options.weights === false) return -1;
  if (options.weightColumn !== undefined) {
    return chosenColumn(file, names, options.weightColumn, '--weight-column');
  }

  const valuesOf = (column: number) =>
    sample.map((row) => row[column] ?? '').filter((text) => !isMissing(text));
  const holdsNumbers = (column: number) => valuesOf(column).some(isNumeric);

  if (hasHeader) {
    // A column called weight must hold weights. One called value need not.
    const isWeights = (column: number) => /weight/i.test(names[column]) || holdsNumbers(column);
    const named = columnsNamed(names, NAMES.weight).filter(free);
    return named.find((column) => valuesOf(column).length > 0 && isWeights(column)) ?? -1;
  }

  const column = [...names.keys()].findLast((position) => !free(position)) ?? names.length;
  const next = column + 1;
  if (next >= names.length || !holdsNumbers(next)) return -1;

  const values = valuesOf(next);
  if ([TIMESTAMP, YEAR].some((pattern) => values.every((text) => pattern.test(text)))) {
    notes.push(`${file}: ${names[next]} looks like times, not weights.`);
    return -1;
  }
  notes.push(`${file}: ${names[next]} was taken as the weight. If it is not, use --no-weights.`);
  return next;
}

/** Decides which column of a node table holds ids, and which others to keep and in what form. */
import type { ReadContext } from '../input/context.js';
import {
  chosenColumn,
  columnsNamed,
  findColumn,
  isIndexName,
  NAMES,
  normalName,
} from './column-names.js';
import { isMissing, isNotFinite, isNumeric } from './numbers.js';

/**
 * What a table is read for. One of `attributes` may serve as features, labels and a split, and
 * `feature ids` reads only which nodes a table of features is about. One of `points` is like one of
 * attributes, but need have no ids.
 */
export type Purpose =
  'features' | 'labels' | 'split' | 'attributes' | 'ids' | 'feature ids' | 'points';

export interface TableSample {
  readonly file: string;
  readonly names: readonly string[];
  readonly sample: readonly (readonly string[])[];
}

export interface ColumnPlan {
  /** The position of the ids, or −1 where rows have none. */
  readonly key: number;
  readonly kept: readonly { readonly position: number; readonly asText: boolean }[];
}

export const MASK_NAME = /^(train|val|valid|validation|test)(mask)?$/;

/** Elsewhere these name labels. */
const COORDINATES = ['y', 'value'];

/** Ids are looked for in this many leading columns of a wide table. */
const KEY_CANDIDATES = 32;

export function planColumns(
  table: TableSample,
  purpose: Purpose,
  context: ReadContext,
): ColumnPlan {
  const { names, sample } = table;
  const { labelColumn, categoryColumns = [], taskColumns = [] } = context.options;
  const idsOptional = purpose === 'feature ids' || purpose === 'points';
  const key = findKey(table, idsOptional ? 'features' : purpose, context);
  if (purpose === 'ids' || purpose === 'feature ids') return { key, kept: [] };

  const positions = (choices: readonly string[]) => choices.map((name) => findColumn(names, name));
  const familiar = NAMES.label.filter(
    (name) => purpose !== 'points' || !COORDINATES.includes(name),
  );
  const labels = labelColumn ? positions([labelColumn]) : columnsNamed(names, familiar);
  const splits = columnsNamed(names, [...NAMES.split, MASK_NAME]);
  const exact = new Set([...labels, ...splits, ...positions([...categoryColumns, ...taskColumns])]);

  const valuesOf = (position: number) =>
    sample.map((row) => row[position] ?? '').filter((text) => !isMissing(text));
  const holdsNumbers = (position: number) => {
    const values = valuesOf(position);
    const numbers = values.filter((text) => isNumeric(text) || isNotFinite(text));
    return values.length > 0 && 2 * numbers.length >= values.length;
  };

  const others = [...names.keys()].filter((i) => i !== key && !isIndexName(names[i]));
  if (purpose === 'features' || purpose === 'attributes' || purpose === 'points') {
    const asText = (i: number) =>
      (exact.has(i) && (purpose !== 'features' || !labels.includes(i))) || !holdsNumbers(i);
    return { key, kept: others.map((position) => ({ position, asText: asText(position) })) };
  }

  // Without a familiar name, the last column is the usual place; two are kept to show a doubt.
  const named = (purpose === 'labels' ? labels : splits).filter((i) => others.includes(i));
  const kept = named.length > 0 ? named : others.slice(-2);
  return { key, kept: kept.map((position) => ({ position, asText: true })) };
}

function findKey({ file, names, sample }: TableSample, purpose: Purpose, context: ReadContext) {
  const { idColumn } = context.options;
  const candidates = [...names.keys()].slice(0, KEY_CANDIDATES);
  if (names.length === 1) return purpose === 'ids' || purpose === 'attributes' ? 0 : -1;

  const named = columnsNamed(names, NAMES.id);
  if (idColumn !== undefined && (findColumn(names, idColumn) >= 0 || named.length === 0)) {
    return chosenColumn(file, names, idColumn, '--id-column');
  }

  const valuesOf = (position: number) => sample.map((row) => row[position] ?? '');
  const isDistinct = (position: number) => new Set(valuesOf(position)).size === sample.length;
  const holdsKnownIds = (position: number) =>
    2 * valuesOf(position).filter((id) => context.ids.hasText(id)).length > sample.length;

  const known = [...named, ...candidates].find((i) => holdsKnownIds(i) && isDistinct(i));
  const endsInId = candidates.find((i) => normalName(names[i]).endsWith('id') && isDistinct(i));
  const best = known ?? named[0] ?? endsInId;
  if (best !== undefined) return best;

  // In Parquet, pandas puts its index last.
  if (names.at(-1) === '__index_level_0__') return names.length - 1;

  const listedApart = purpose === 'features' && context.options.rowIds !== undefined;
  if (listedApart) return -1;

  // Otherwise ids come first, unless that column cannot be ids: then row i belongs to node i.
  const isFraction = (text: string) => isNumeric(text) && /[.,e]/i.test(text);
  if (purpose !== 'features' || (isDistinct(0) && !valuesOf(0).some(isFraction))) {
    if (purpose === 'features' && !isIndexName(names[0])) {
      context.notes.push(`${file}: the first column was taken as the node ids (see --id-column).`);
    }
    return 0;
  }
  return -1;
}

/** What people call their columns. Each list is in order of preference. */
import { badInput, quote } from '../errors.js';

const words = (list: string): readonly string[] => list.split(' ');

const NODE_SUFFIX = '(node|vertex|n)?(id|idx|index|name|key)?';

export const NAMES = {
  source: [
    new RegExp(`^(source|src|from|start)${NODE_SUFFIX}$`),
    /^(node|vertex|id)(1|a|from)(id)?$|^(origin|sender|head|subject|citing|follower|parent)(id)?$/,
    /^(source|src|from|start)(?!time|date)/,
  ],
  target: [
    new RegExp(`^(target|tgt|trg|dst|dest|destination|to|end)${NODE_SUFFIX}$`),
    /^(node|vertex|id)(2|b|to)(id)?$|^(receiver|recipient|tail|object|cited|followee|child)(id)?$/,
    /^(target|tgt|dst|dest|to(?!tal|pic|ken)|end)(?!time|date)/,
  ],
  weight: words('weight weights edgeweight w wt value strength count'),
  id: words('node nodeid id vertex vertexid nodename nid key name'),
  label: words(
    'label labels class classlabel y target category subject community group club gt value',
  ),
  split: words('split set role subset partition'),
  vector: words('features feature feat x embedding'),
} as const;

/** Row numbers that pandas, R and databases add. */
const INDEX = /^(|unnamed\d+|index|indexlevel\d+|level0|row|rowid|rownumber)$/;
const NOT_AN_END = /^(id|edgeid|type|kind|label|relation(ship)?(type)?|year|ts)$|time|date/;

/** Lower case, without punctuation or the types of Neo4j: `:START_ID(Person)` is `startid`. */
export function normalName(name: string): string {
  const bare = name.replace(/\(.*\)\s*$/, '').trim();
  const role = /:(START_ID|END_ID|ID)$/i.exec(bare)?.[1];
  const untyped = role ?? bare.replace(/(?<=.):\w+(\[\])?$/, '');
  return untyped.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** The positions of the columns that have one of the wanted names, best first. */
export function columnsNamed(
  names: readonly string[],
  wanted: readonly (string | RegExp)[],
): number[] {
  const normal = names.map(normalName);
  const found = wanted.flatMap((pattern) =>
    normal.flatMap((name, column) =>
      (typeof pattern === 'string' ? name === pattern : pattern.test(name)) ? [column] : [],
    ),
  );
  return [...new Set(found)];
}

/** @param patterns - how far down the lists of names to go, from the surest */
export function namesBothEnds(names: readonly string[], patterns = 1): boolean {
  const has = (wanted: readonly RegExp[]) =>
    columnsNamed(names, wanted.slice(0, patterns)).length > 0;
  return has(NAMES.source) && has(NAMES.target);
}

export function isIndexName(name: string): boolean {
  return INDEX.test(normalName(name));
}

/** Whether a column of this name could hold one end of an edge. */
export function mayNameAnEnd(name: string): boolean {
  const normal = normalName(name);
  return !INDEX.test(normal) && !NOT_AN_END.test(normal) && !NAMES.weight.includes(normal);
}

/** The column that the user means by a name or a position from 1, or −1. */
export function findColumn(names: readonly string[], choice: string): number {
  if (names.includes(choice)) return names.indexOf(choice);

  const normal = normalName(choice);
  const similar = normal === '' ? -1 : names.map(normalName).indexOf(normal);
  if (similar >= 0) return similar;
  return /^[1-9]\d*$/.test(choice) && Number(choice) <= names.length ? Number(choice) - 1 : -1;
}

export function chosenColumn(
  file: string,
  names: readonly string[],
  choice: string,
  flag: string,
): number {
  const column = findColumn(names, choice);
  if (column >= 0) return column;
  throw badInput(`${file} has no column ${quote(choice)}. Give ${flag} one of ${listed(names)}.`);
}

/** The first few, quoted. */
export function listed(texts: readonly string[], most = 8): string {
  const shown = texts.slice(0, most).map(quote).join(', ');
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown || '(none)';
}

export function positionalNames(count: number): string[] {
  return Array.from({ length: count }, (_, column) => `column ${column + 1}`);
}

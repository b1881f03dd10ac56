import { badInput, quote } from '../errors.js';
import { Role } from '../node-data.js';
import { columnsNamed, listed, NAMES, normalName } from '../tables/column-names.js';
import { MASK_NAME } from '../tables/node-columns.js';
import { MISSING, type NodeTable, placeOfRow, type TextColumn } from '../tables/node-table.js';
import { isMissing } from '../tables/numbers.js';

const ROLE_WORDS: readonly [RegExp, number][] = [
  [/^(train(ing)?|0)$/i, Role.train],
  [/^(val(id(ation)?)?|dev|1)$/i, Role.validation],
  [/^(test(ing)?|2)$/i, Role.test],
  [/^(unused|nan|-1)$/i, Role.none],
];

export function roleOf(word: string): number | undefined {
  return isMissing(word) ? Role.none : ROLE_WORDS.find(([pattern]) => pattern.test(word))?.[1];
}

/** The columns of a table that plainly hold a split: one of roles, or a mask for each role. */
export function findSplitColumns({ columns }: NodeTable): TextColumn[] {
  const texts = columns.filter((column) => column.kind === 'text');
  const names = texts.map(({ name }) => name);

  const isRoles = (column: TextColumn) =>
    column.name.toLowerCase() === 'split' || column.distinct().some((word) => /^train/i.test(word));
  const named = columnsNamed(names, NAMES.split).map((position) => texts[position]);
  const roles = named.find(isRoles);
  return roles ? [roles] : columnsNamed(names, [MASK_NAME]).map((position) => texts[position]);
}

/** @param rowOf - the row of each node or graph, or `MISSING` */
export function toSplit(table: NodeTable, rowOf: Int32Array): Uint8Array {
  const found = findSplitColumns(table);
  const [sole, second] = table.columns;
  const columns = found.length === 0 && sole?.kind === 'text' && !second ? [sole] : found;
  if (columns.length === 0) {
    throw badInput(
      `${table.file}: none of ${listed(table.names)} holds the split. Name one column "split".`,
    );
  }

  const split = new Uint8Array(rowOf.length);
  for (const column of columns) {
    const roles = rolesOfTexts(table, column);
    const cells = column.cells.view();

    for (let node = 0; node < rowOf.length; node++) {
      const row = rowOf[node];
      const role = row === MISSING || cells[row] === MISSING ? Role.none : roles[cells[row]];
      if (role === Role.none) continue;
      if (split[node] !== Role.none) {
        throw badInput(`${placeOfRow(table, row)}: the node is in two masks. Keep it in one.`);
      }
      split[node] = role;
    }
  }
  return split;
}

function rolesOfTexts(table: NodeTable, column: TextColumn): number[] {
  const mask = MASK_NAME.exec(normalName(column.name))?.[1];

  return column.distinct().map((text, index) => {
    const isSet = /^(1(\.0)?|true|yes)$/i.test(text);
    const role = mask ? (isSet ? roleOf(mask) : Role.none) : roleOf(text);
    if (role !== undefined) return role;

    throw badInput(
      `${placeOfRow(table, column.rowOf(index))}: ${quote(text)} is not a part of a split. ` +
        'Use train, val or test (or 0, 1 or 2), or leave it empty.',
    );
  });
}

import { badInput, quote } from '../errors.js';
import type { IdCollector } from '../ids/collector.js';
import { textOf } from './parquet-file.js';

/** The code of a cell that must hold a node id. `row` counts from 0. */
export function codeOfCell(ids: IdCollector, cell: unknown, file: string, row: number): number {
  const isId =
    typeof cell === 'number'
      ? Number.isFinite(cell)
      : typeof cell === 'bigint' || typeof cell === 'string';
  if (isId && cell !== '') return ids.codeOf(cell as string | number | bigint);

  const found = quote(textOf(cell));
  throw badInput(`${file}, row ${row}: ${found} is not a node id. Fix or remove the row.`);
}

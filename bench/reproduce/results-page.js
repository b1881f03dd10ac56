import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alignedTable } from '../support/table.js';

const PAGE = join(import.meta.dirname, '..', '..', 'docs', 'results.md');
/** Method, data and setting name a row. */
const KEY_CELLS = 3;

const cellsOf = (line) =>
  line
    .split('|')
    .slice(1, -1)
    .map((cell) => cell.trim());
const keyOf = (cells) => cells.slice(0, KEY_CELLS).join(' ');

/**
 * Puts one protocol's row into the page's table, in place of its earlier one.
 *
 * @param selected - the score to show instead of the mean, where the protocol selects one run
 */
export function writeRow({ method, data, setting, paper, runs, digits = 2 }, scores, selected) {
  const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
  const variance = scores.reduce((sum, score) => sum + (score - mean) ** 2, 0) / scores.length;
  const deviation = scores.length > 1 ? ` ± ${Math.sqrt(variance).toFixed(digits)}` : '';
  const count = scores.length < runs.length ? `${scores.length} of ${runs.length}` : scores.length;
  const each = scores.length > 1 ? scores.map((score) => score.toFixed(digits - 1)).join(' ') : '';
  const ours = selected?.toFixed(digits) ?? `${mean.toFixed(digits)}${deviation}`;
  const row = [`\`${method}\``, data, setting, ours, paper ?? '–', String(count), each];

  const lines = readFileSync(PAGE, 'utf8').split('\n');
  const start = lines.findIndex((line) => line.startsWith('|'));
  const length = lines.slice(start).findIndex((line) => !line.startsWith('|'));
  const [header, , ...earlier] = lines.slice(start, start + length).map(cellsOf);

  const rows = [...earlier.filter((cells) => keyOf(cells) !== keyOf(row)), row];
  rows.sort((a, b) => keyOf(a).localeCompare(keyOf(b), 'en'));
  lines.splice(start, length, alignedTable(header, rows));
  writeFileSync(PAGE, lines.join('\n'));
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PAGE = join(import.meta.dirname, '..', '..', 'docs', 'results.md');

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
  const each = scores.map((score) => score.toFixed(digits - 1)).join(' ');

  const key = `| \`${method}\` | ${data} | ${setting} |`;
  const ours = selected?.toFixed(digits) ?? `${mean.toFixed(digits)}${deviation}`;
  const row = `${key} ${ours} | ${paper ?? '–'} | ${count} | ${each} |`;

  const lines = readFileSync(PAGE, 'utf8').split('\n');
  const start = lines.findIndex((line) => line.startsWith('| --- ')) + 1;
  const length = lines.slice(start).findIndex((line) => !line.startsWith('|'));
  const others = lines.slice(start, start + length).filter((line) => !line.startsWith(key));
  lines.splice(start, length, ...[...others, row].sort());
  writeFileSync(PAGE, lines.join('\n'));
}

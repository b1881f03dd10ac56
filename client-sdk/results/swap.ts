import { lstatSync, mkdirSync, readFileSync, renameSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { REPORT_FILE, REPORT_FORMAT } from '../../coordinator/results/report.js';
import { isRelativeName } from '../../gpu-worker/storage/keys.js';
import { badInput } from '../../graph/errors.js';

/** The files of the result that a folder holds now, according to its report. */
export function earlierResults(out: string): string[] {
  try {
    const { format, files } = JSON.parse(readFileSync(join(out, REPORT_FILE), 'utf8'));
    return format === REPORT_FORMAT ? files.filter(isRelativeName) : [];
  } catch {
    return [];
  }
}

/**
 * Replaces the result in `out` with the files of `draft`, and touches nothing else there.
 *
 * No system renames several files at once. So the report leaves first and arrives last, which
 * means that a folder with a report holds one whole result, and a failure is undone.
 */
export function swapIn(draft: string, files: readonly string[], out: string, aside: string): void {
  const others = files.filter((name) => name !== REPORT_FILE);
  const leaving = [...new Set([REPORT_FILE, ...earlierResults(out), ...others])];

  const moves: [from: string, to: string][] = [];
  const move = (from: string, to: string): void => {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
    moves.push([from, to]);
  };

  try {
    for (const name of leaving) {
      const existing = lstatSync(join(out, name), { throwIfNoEntry: false });
      if (existing?.isDirectory()) {
        throw badInput(`${join(out, name)} is a folder. Move it, or choose another --out.`);
      }
      if (existing) move(join(out, name), join(aside, name));
    }
    for (const name of [...others, REPORT_FILE]) move(join(draft, name), join(out, name));
  } catch (error) {
    for (const [from, to] of moves.reverse()) renameSync(to, from);
    throw error;
  }

  for (const name of leaving.filter((each) => each.includes('/'))) {
    try {
      rmdirSync(dirname(join(out, name)));
    } catch {
      // It is not empty, so it stays.
    }
  }
}

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { cached } from './cache.js';

/** The `halograph` command of this checkout, as an argument for Node. */
export const halograph = join(import.meta.dirname, '..', '..', 'dist', 'cli', 'main.js');

/** The folder of a generated dataset. With no flags, `communities` is the benchmark graph. */
export function generated(kind, ...flags) {
  const name = [kind, ...flags].join('-').replace(/-+/g, '-');
  return cached(name, (path) => {
    execFileSync(process.execPath, [halograph, 'generate', kind, ...flags, '--out', path]);
  });
}

export function dataset(name) {
  if (!process.env.HALOGRAPH_DATA) throw new Error('Set HALOGRAPH_DATA to the dataset folder.');
  return join(process.env.HALOGRAPH_DATA, name);
}

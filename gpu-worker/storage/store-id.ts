/** `store.json` marks a folder as a store, and lets a worker prove that it sees the same one. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { badInput } from '../../graph/errors.js';
import { checkVersion } from './array-file.js';

export const STORE_FILE = 'store.json';
export const STORE_VERSION = 1;

/** Undefined where the folder is not a store yet. */
export function readStoreId(folder: string): string | undefined {
  const path = join(folder, STORE_FILE);
  let marker: { version?: unknown; id?: unknown };
  try {
    marker = Object(JSON.parse(readFileSync(path, 'utf8')));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw badInput(`${path} cannot be read. Check --store, or remove the damaged file.`, error);
  }

  checkVersion(`The store ${folder}`, marker.version, STORE_VERSION);
  return String(marker.id);
}

import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where peers and generated inputs live, outside the checkout. */
export const cacheFolder = process.env.HALOGRAPH_CACHE ?? join(homedir(), '.cache', 'halograph');

/** The path of a cached file or folder, which `make(path)` writes if it is missing. */
export async function cached(name, make) {
  const path = join(cacheFolder, name);
  if (existsSync(path)) return path;

  mkdirSync(cacheFolder, { recursive: true });
  const partial = join(cacheFolder, `partial-${process.pid}-${name}`);
  try {
    await make(partial);
    // Another benchmark may have made it in the meantime.
    if (!existsSync(path)) renameSync(partial, path);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return path;
}

/** `dataset.json`: what a dataset folder declares that its edge list cannot. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput } from './errors.js';
import { replaceFile } from './writers/output-file.js';

export const MANIFEST = 'dataset.json';
const VERSION = 1;

export interface Manifest {
  readonly directed?: boolean;
  /** The settings of `halograph generate`, where it made the folder. */
  readonly generator?: Readonly<Record<string, string | number>>;
}

export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  const text = `${JSON.stringify({ version: VERSION, ...manifest }, null, 2)}\n`;
  await replaceFile(join(folder, MANIFEST), (file) => file.writeFile(text));
}

/** Empty where the folder has none. */
export async function readManifest(folder: string): Promise<Manifest> {
  const path = join(folder, MANIFEST);
  const remedy = `It should read like {"version": ${VERSION}, "directed": false}.`;

  let manifest: (Manifest & { version?: number }) | null;
  try {
    manifest = JSON.parse((await readFile(path, 'utf8')).trim());
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return {};
    throw badInput(`${path} cannot be read as JSON. ${remedy}`, error);
  }

  if (!manifest || !['boolean', 'undefined'].includes(typeof manifest.directed)) {
    throw badInput(`${path}: "directed" is not true or false. ${remedy}`);
  }
  if (Number(manifest.version) > VERSION) {
    throw badInput(`${path} has a newer format version than ${VERSION}. Upgrade Halograph.`);
  }
  return manifest;
}

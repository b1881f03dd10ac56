/** `dataset.json`: what a dataset folder declares that its edge list cannot. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput } from './errors.js';
import { replaceFile } from './writers/output-file.js';

export const MANIFEST = 'dataset.json';
const VERSION = 1;

export interface Manifest {
  readonly directed?: boolean;
  /** As the options of these names, for a job that gives neither. */
  readonly edgeColumns?: readonly string[];
  readonly edgeCategories?: readonly string[];
  /** The settings of `halograph generate`, where it made the folder. */
  readonly generator?: Readonly<Record<string, string | number>>;
}

export function manifestText(manifest: Manifest): string {
  return `${JSON.stringify({ version: VERSION, ...manifest }, null, 2)}\n`;
}

export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  await replaceFile(join(folder, MANIFEST), (file) => file.writeFile(manifestText(manifest)));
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
  for (const key of ['edgeColumns', 'edgeCategories'] as const) {
    const names: unknown = manifest[key] ?? [];
    if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
      throw badInput(`${path}: "${key}" is not a list of column names. Write it like ["kind"].`);
    }
  }
  if (Number(manifest.version) > VERSION) {
    throw badInput(`${path} has a newer format version than ${VERSION}. Upgrade Halograph.`);
  }
  return manifest;
}

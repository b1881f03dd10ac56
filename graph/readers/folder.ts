/** Finds the files of a dataset folder by their names. */
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { MANIFEST } from '../manifest.js';
import { listed } from '../tables/column-names.js';
import { formatOfName } from './format-names.js';

const DATA_EXTENSION = /\.(csv|tsv|txt|npy|npz|parquet)(\.gz(ip)?)?$/i;

/** Files that lie beside a graph without being one. SNAP's `cmty` files list communities. */
const NOT_A_GRAPH =
  /^(\.|readme|licen[cs]e|(features|labels|classes|split|points)\.)|cmty|(^|[-_.])nodes\./i;

const PREFERRED_SPLITS = ['public', 'default'];

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

export async function exists(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined)) !== undefined;
}

/** Sorted, with `geom-2` before `geom-10`. Empty for a folder that does not exist. */
export async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EACCES') return [];
    throw badInput(
      `${folder} cannot be read: permission is denied. Change its permissions.`,
      error,
    );
  });
  const padded = (name: string) => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  return names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
}

/** The file that is called `stem`, with any extension that data has. */
export async function findFile(folder: string, stem: string): Promise<string | undefined> {
  const isIt = (name: string) => DATA_EXTENSION.test(name) && stemOf(name).toLowerCase() === stem;
  const found = (await namesIn(folder)).filter(isIt);

  // An unpacked copy beside its gzip is the same data, and sorts first.
  if (new Set(found.map((name) => name.replace(/\.gz$/, ''))).size > 1) {
    throw badInput(`${folder} has both ${listed(found)}. Keep one, or name the file you mean.`);
  }
  return found.length > 0 ? join(folder, found[0]) : undefined;
}

export async function findGraph(folder: string): Promise<string> {
  const edges = await findFile(folder, 'edges');
  if (edges) return edges;

  const mayBeGraph = (name: string) =>
    name !== MANIFEST &&
    !NOT_A_GRAPH.test(name) &&
    (formatOfName(name) || DATA_EXTENSION.test(name) || name.startsWith('out.'));
  const candidates = (await namesIn(folder)).filter(mayBeGraph);
  if (candidates.length === 1) return join(folder, candidates[0]);

  const points = candidates.length === 0 && (await findFile(folder, 'points'));
  if (points) return points;

  throw badInput(
    candidates.length === 0
      ? `${folder} has no graph. Put an edge list in it as edges.csv, or name a graph file.`
      : `${folder} has several files that may be the graph: ${listed(candidates)}. Name one.`,
  );
}

/** The file that `--split` means, or the folder's usual split where there is no choice. */
export async function findSplit(folder: string | undefined, context: ReadContext) {
  const { split: choice } = context.options;
  if (folder === undefined) return choice;

  const files = (await namesIn(join(folder, 'splits'))).filter((name) => DATA_EXTENSION.test(name));
  const stems = files.map(stemOf);
  if (choice !== undefined && !stems.includes(choice) && (await exists(choice))) return choice;

  const name = chooseSplit(folder, stems, context);
  if (name === undefined) return findFile(folder, 'split');
  return join(folder, 'splits', files[stems.indexOf(name)]);
}

export function chooseSplit(folder: string, names: string[], { options, notes }: ReadContext) {
  if (options.split !== undefined) {
    if (names.includes(options.split)) return options.split;
    throw badInput(
      `--split ${quote(options.split)} is neither a file nor a split of ${folder}. ` +
        `Give a file, or one of its splits: ${listed(names, 12)}.`,
    );
  }

  const name: string | undefined =
    PREFERRED_SPLITS.find((usual) => names.includes(usual)) ?? names[0];
  if (names.length > 1) {
    notes.push(`Of the ${names.length} splits of ${folder}, ${quote(name)} is used (see --split).`);
  }
  return name;
}

function stemOf(name: string): string {
  return name.replace(DATA_EXTENSION, '');
}

import type { GraphFormat } from '../dataset-options.js';

const EXTENSIONS: readonly [RegExp, GraphFormat][] = [
  [/\.(csv|tsv|edges|edgelist|el)$/, 'edges'],
  [/\.(m?graph|metis)$/, 'metis'],
  [/\.(mtx|mm)$/, 'mtx'],
  [/\.gml$/, 'gml'],
  [/\.graphml$/, 'graphml'],
  [/\.json$/, 'json'],
  [/\.(amr|penman)$/, 'penman'],
];

/** The format of text that a file's name suggests. */
export function formatOfName(name: string): GraphFormat | undefined {
  const bare = name.toLowerCase().replace(/\.gz(ip)?$/, '');
  return EXTENSIONS.find(([pattern]) => pattern.test(bare))?.[1];
}

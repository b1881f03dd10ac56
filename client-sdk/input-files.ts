import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import type { DatasetOptions } from '../graph/dataset-options.js';

export interface InputFile {
  /** With links resolved. */
  readonly path: string;
  readonly stats: Stats;
}

/** The files that a dataset's options name, with those of a dataset folder and its splits. */
export function inputFiles(input: DatasetOptions): InputFile[] {
  const { graph, features, labels, split, nodeTable, rowIds } = input;
  const named = [graph, features, labels, split, nodeTable, rowIds].flatMap((path) => path ?? []);

  return [...named, ...listing(graph), ...listing(join(graph, 'splits'))].flatMap((path) => {
    try {
      const stats = statSync(path);
      return stats.isDirectory() ? [] : { path: stats.isFile() ? realpathSync(path) : path, stats };
    } catch {
      // The readers explain what is missing.
      return [];
    }
  });
}

function listing(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

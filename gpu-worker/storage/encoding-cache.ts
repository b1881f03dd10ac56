/**
 * Encodings that this machine's workers have computed, under a key made from the graph's content.
 *
 * A file, `KEY-RUN-PIECE.rows`, is one worker's rows. A later job with any partition takes what it
 * needs from the files of one run. The cache only saves time, so none of its failures fails a job.
 */
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { CachedEncoding, EncodingCache } from '../../engine/task.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { temporaryName } from './atomic-file.js';

const KIND = 'encoding';
const MOST_BYTES = 4e9;
/** Only files of this form, finished or not, are ever removed. */
const OWN_FILE = /^[0-9a-f]{32}-\d+-\d+\.rows($|\.)/;

/** In the folder that `HALOGRAPH_ENCODING_CACHE` names, or under ~/.cache; `none` is no cache. */
export function openEncodingCache(environment = process.env): EncodingCache | undefined {
  const { HALOGRAPH_ENCODING_CACHE: named, XDG_CACHE_HOME: base } = environment;
  if (named === 'none') return undefined;

  return new EncodingFolder(
    named || join(base || join(homedir(), '.cache'), 'halograph', 'encodings'),
  );
}

export class EncodingFolder implements EncodingCache {
  constructor(
    private readonly folder: string,
    private readonly mostBytes = MOST_BYTES,
  ) {}

  read(key: string, nodes: Int32Array): CachedEncoding | undefined {
    const prefix = hashOf(key);
    const names = attempt(() => readdirSync(this.folder)) ?? [];
    const pieces = names.filter((name) => name.startsWith(prefix) && name.endsWith('.rows')).sort();
    const runOf = (name: string): string => name.split('-')[1];

    for (const run of new Set(pieces.map(runOf))) {
      const paths = pieces
        .filter((name) => runOf(name) === run)
        .map((name) => join(this.folder, name));
      const found = attempt(() => gather(paths, nodes));
      if (found) return found;
    }
    return undefined;
  }

  write(key: string, nodes: Int32Array, { matrix, ...rest }: CachedEncoding): void {
    const { width, values } = matrix;
    if (nodes.length === 0 || values.byteLength > this.mostBytes) return;

    const path = join(this.folder, `${hashOf(key)}-${rest.run}-${nodes[0]}.rows`);
    const draft = temporaryName(path);
    attempt(() => {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.makeRoom(values.byteLength);
      writeArrayFile(
        draft,
        KIND,
        { ...rest, width, digest: hashOf(nodes, values) },
        { nodes, values },
      );
      renameSync(draft, path);
    });
    attempt(() => rmSync(draft, { force: true }));
  }

  /** Removes the files that were used longest ago. */
  private makeRoom(bytes: number): void {
    const files = readdirSync(this.folder)
      .filter((name) => OWN_FILE.test(name))
      .map((name) => join(this.folder, name))
      .flatMap((path) => attempt(() => ({ path, stats: statSync(path) })) ?? [])
      .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);

    let kept = bytes;
    for (const { path, stats } of files) {
      kept += stats.size;
      if (kept > this.mostBytes) rmSync(path, { force: true });
    }
  }
}

/** The rows of these nodes, if the files have them all. */
function gather(paths: readonly string[], nodes: Int32Array): CachedEncoding | undefined {
  const rowOf = new Int32Array(nodes.reduce((most, node) => Math.max(most, node + 1), 0)).fill(-1);
  nodes.forEach((node, row) => {
    rowOf[node] = row;
  });

  const files = paths.map((path) => new ArrayFile(path, KIND));
  const { run, metrics, notes, width } = files[0].meta as unknown as CachedEncoding & {
    width: number;
  };
  const values = new Float32Array(nodes.length * width);

  let missing = nodes.length;
  for (const file of files) {
    const stored = file.read('nodes', 'int32');
    if (!stored.some((node) => rowOf[node] >= 0)) continue;

    const rows = file.read('values', 'float32', stored.length * width);
    if (hashOf(stored, rows) !== file.meta.digest) throw file.damaged('its checksum is wrong');

    stored.forEach((node, at) => {
      if (!(rowOf[node] >= 0)) return;
      values.set(rows.subarray(at * width, (at + 1) * width), rowOf[node] * width);
      rowOf[node] = -1;
      missing--;
    });
    attempt(() => utimesSync(file.path, new Date(), new Date()));
  }

  const matrix = { kind: 'dense', rows: nodes.length, width, values } as const;
  return missing === 0 ? { matrix, run, metrics, notes } : undefined;
}

function hashOf(...parts: (string | Int32Array | Float32Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 32);
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

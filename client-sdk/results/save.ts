/** Puts a job's results in a user's folder: all of them or none. */
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as names from '../../coordinator/results/report.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { readNodeIds } from '../../gpu-worker/storage/node-files.js';
import { badInput, quote } from '../../graph/errors.js';
import type { EmbeddingFormat } from '../../graph/writers/embeddings.js';
import { swapIn } from './swap.js';
import { openWorkFolder, removeWorkFolder } from './work-folder.js';

export interface SaveOptions {
  /** The format of the embeddings. `npy` by default. */
  readonly format?: 'npy' | EmbeddingFormat;
  readonly signal?: AbortSignal;
}

export interface StoredResults {
  /** Waits for the job. */
  report(): Promise<names.Report>;
  fetch(name: string, path: string): Promise<void>;
  fetchNodeIds(path: string): Promise<void>;
}

/** The name of the embeddings' file. Throws if there is no such format. */
export async function embeddingsFileFor(format = 'npy'): Promise<string> {
  if (format === 'npy') return names.EMBEDDINGS_FILE;

  const { EMBEDDING_FORMATS } = await import('../../graph/writers/embeddings.js');
  if (Object.hasOwn(EMBEDDING_FORMATS, format)) return EMBEDDING_FORMATS[format as EmbeddingFormat];

  const known = ['npy', ...Object.keys(EMBEDDING_FORMATS)].join(', ');
  throw badInput(`There is no format ${quote(format)}. Choose from ${known}.`);
}

export async function saveResults(
  results: StoredResults,
  out: string,
  { format = 'npy', signal }: SaveOptions,
): Promise<names.Report> {
  const embeddingsFile = await embeddingsFileFor(format);
  const stored = await results.report();
  const began = performance.now();

  const work = await openWorkFolder(out);
  try {
    const draft = join(work.path, 'new');
    for (const name of stored.files.filter((each) => each !== names.REPORT_FILE)) {
      const path = pathBelow(draft, name);
      await mkdir(dirname(path), { recursive: true });
      await results.fetch(name, path);
    }
    if (format !== 'npy' && stored.files.includes(names.EMBEDDINGS_FILE)) {
      const idsPath = join(work.path, 'node-ids');
      await results.fetchNodeIds(idsPath);
      await convert(draft, idsPath, format, embeddingsFile);
    }

    const files = stored.files.map((name) =>
      name === names.EMBEDDINGS_FILE ? embeddingsFile : name,
    );
    const seconds = names.roundTimes({
      ...stored.seconds,
      save: (performance.now() - began) / 1000,
    });
    const report = { ...stored, files, seconds };
    await writeFile(join(draft, names.REPORT_FILE), `${JSON.stringify(report, null, 2)}\n`);

    signal?.throwIfAborted();
    swapIn(draft, files, out, join(work.path, 'old'));
    return report;
  } finally {
    work.release();
    removeWorkFolder(work);
  }
}

async function convert(
  folder: string,
  idsPath: string,
  format: EmbeddingFormat,
  name: string,
): Promise<void> {
  const { convertEmbeddings } = await import('../../graph/writers/embeddings.js');
  const source = join(folder, names.EMBEDDINGS_FILE);
  await convertEmbeddings(source, readNodeIds(idsPath), format, join(folder, name));
  await rm(source);
}

/**
 * The coordinator's folder.
 *
 *     store.json              its format version and id
 *     blobs/ID                graphs, ids, features, labels and models, as clients sent them
 *     layouts/GRAPH-.../      shards of a graph, which can always be cut again
 *     jobs/ID/job.json        what was asked, and how far it has come
 *     jobs/ID/checkpoint-N    the last two
 *     jobs/ID/attempt-N/      the workers' parts of the result
 *     jobs/ID/results/
 */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, relative, resolve, sep } from 'node:path';
import { explain } from '../../gpu-worker/failure.js';
import { TEMPORARY_SUFFIX, temporaryName } from '../../gpu-worker/storage/atomic-file.js';
import { readStoreId, STORE_FILE, STORE_VERSION } from '../../gpu-worker/storage/store-id.js';
import { badInput, quote } from '../../graph/errors.js';

const BLOB_ID = /^[0-9a-f]{64}$/;
const JOB_ID = /^[0-9a-z][0-9a-z-]{0,63}$/;

export const isJobId = (text: string): boolean => JOB_ID.test(text);

export function checkJobId(id: string): void {
  if (isJobId(id)) return;
  throw badInput(`${quote(String(id))} is not a job id. Use up to 64 of a-z, 0-9 and "-".`);
}

export class Store {
  readonly root: string;
  readonly id: string;
  readonly blobs: string;
  readonly layouts: string;
  readonly jobs: string;
  readonly locks: string;

  /**
   * Opens a store, or makes one in a folder that is new or empty.
   *
   * @param durable - whether writes wait for the disk, so as to survive a loss of power
   */
  constructor(
    folder: string,
    readonly durable: boolean,
  ) {
    this.root = resolve(folder);
    this.blobs = join(this.root, 'blobs');
    this.layouts = join(this.root, 'layouts');
    this.jobs = join(this.root, 'jobs');
    this.locks = join(this.root, 'locks');

    this.id = readStoreId(folder) ?? create(folder);
    for (const each of [this.blobs, this.layouts, this.jobs]) mkdirSync(each, { recursive: true });
  }

  blobPath(id: string): string {
    if (BLOB_ID.test(id)) return join(this.blobs, id);
    throw badInput(`${quote(id)} is not a blob id. Give the file's SHA-256 in lower-case hex.`);
  }

  jobFolder(id: string): string {
    checkJobId(id);
    return join(this.jobs, id);
  }

  /** The name by which a worker that shares the store finds a file. */
  keyOf(path: string): string {
    return relative(this.root, path).replaceAll(sep, '/');
  }
}

function create(folder: string): string {
  const path = join(folder, STORE_FILE);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // Retention deletes files, so a folder that holds anything else must not become a store.
    const ignored = (name: string): boolean =>
      name === 'lost+found' || name.endsWith(TEMPORARY_SUFFIX);
    if (!readdirSync(folder).every(ignored)) {
      throw badInput(`${folder} is neither empty nor a Halograph store. Choose another --store.`);
    }

    const id = randomUUID();
    const temporary = temporaryName(path);
    writeFileSync(temporary, `${JSON.stringify({ version: STORE_VERSION, id })}\n`, {
      flush: true,
    });
    renameSync(temporary, path);
    return id;
  } catch (error) {
    const known = explain(error);
    if (known.code !== 'failed') throw known;
    throw badInput(`Cannot make a store in ${folder} (${known.message}). Change --store.`, error);
  }
}

/** Retries, because a worker that has been fenced off may still be adding files. */
export function removeTree(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3 });
}

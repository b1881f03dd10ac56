/**
 * Hidden folders inside the output folder, on its file system so that results move in by rename.
 */
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type Lock, lockFolder } from '../../coordinator/store/lock.js';
import { explain } from '../../gpu-worker/failure.js';
import { badInput, HalographError } from '../../graph/errors.js';

const WORK_FOLDER = /^\.halograph-[0-9a-f]{12}$/;

export const randomName = (): string => randomBytes(6).toString('hex');

/** Plain data, so that another process can clean up after one that was killed. */
export interface WorkPlace {
  readonly path: string;
  /** The outermost folder that was made on the way to it. */
  readonly firstCreated: string;
}

export interface WorkFolder extends WorkPlace, Lock {}

/** @param name - 12 hexadecimal digits. A folder of that name that is not in use is taken over. */
export async function openWorkFolder(out: string, name = randomName()): Promise<WorkFolder> {
  const path = resolve(out, `.halograph-${name}`);
  try {
    const firstCreated = mkdirSync(path, { recursive: true }) ?? path;
    const { release } = await lockWorkFolder(path, out);
    return { path, firstCreated, release };
  } catch (error) {
    const known = explain(error);
    if (known.code !== 'failed') throw known;

    const { code } = error as NodeJS.ErrnoException;
    const cause = code === 'ENOTDIR' || code === 'EEXIST' ? 'it is not a folder' : code;
    throw badInput(`Cannot write results in ${out}: ${cause}. Choose another --out.`, error);
  }
}

/** Also removes the folders that were made for it, if nothing else has been put in them. */
export function removeWorkFolder({ path, firstCreated }: WorkPlace): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 5, retryDelay: 20 });
  try {
    for (let folder = dirname(path); folder.startsWith(firstCreated); folder = dirname(folder)) {
      rmdirSync(folder);
    }
  } catch {
    // It is not empty, so it stays.
  }
}

/** Removes what interrupted runs left in a folder, and leaves running ones alone. */
export async function removeLeftovers(out: string): Promise<void> {
  for (const name of readdirSync(out).filter((each) => WORK_FOLDER.test(each))) {
    const path = join(out, name);
    try {
      const lock = await lockWorkFolder(path, out);
      rmSync(path, { recursive: true, force: true });
      lock.release();
    } catch (error) {
      // In use, or another user's: neither is a reason to fail a run that has succeeded.
      if (!(error instanceof HalographError || (error as NodeJS.ErrnoException).code)) throw error;
    }
  }
}

function lockWorkFolder(path: string, out: string): Promise<Lock> {
  return lockFolder(join(path, 'locks'), {
    refusal: ({ pid, host }) =>
      badInput(
        `The same run is already writing to ${out} (process ${pid} on ${host}). ` +
          'Wait for it, or choose another --out.',
      ),
    onLost: () => {},
  });
}

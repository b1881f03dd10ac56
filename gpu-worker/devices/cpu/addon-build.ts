/**
 * Finds the compiled addon, or builds it. Package managers often skip install scripts, so the first
 * worker that needs it builds it: beside the package, or failing that in the user's cache.
 */
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HalographError } from '../../../graph/errors.js';
import { TEMPORARY_SUFFIX, temporaryName } from '../../storage/atomic-file.js';
import { Compiler, fingerprint, LEVELS, libraryIn, PACKAGE_FOLDER } from './addon-compiler.js';

const POLL_MS = 250;
/** A builder renews its claim at every poll, so one this old was killed. */
const ABANDONED_MS = 5000;

export type Announce = (text: string) => void;

/** Where a build of these sources may be, in order of preference. */
function addonFolders(): string[] {
  const name = ['kernels', process.platform, process.arch, fingerprint()].join('-');
  return [join(PACKAGE_FOLDER, 'build'), ...userCache()].map((parent) => join(parent, name));
}

export function findAddon(folders = addonFolders()): string | undefined {
  return folders.find((folder) => existsSync(libraryIn(folder, LEVELS[0])));
}

/**
 * Any number of processes may call this at once: one compiles and the others wait. A build appears
 * whole, by rename, so the claim only saves work and nothing breaks if two come to hold it.
 *
 * @returns the folder of the libraries. An error gives the cause and the remedy.
 */
export async function buildAddon(
  announce: Announce,
  folders = addonFolders(),
  compiler = new Compiler(),
): Promise<string> {
  const built = findAddon(folders);
  if (built) return built;

  if (!(await compiler.exists())) {
    const message = `No C++ compiler "${compiler.command}" was found.`;
    throw new HalographError('failed', `${message} Install g++ or clang++, or name one in CXX.`);
  }

  for (const folder of folders) {
    const release = await claim(folder);
    if (!release) continue;

    try {
      if (!findAddon([folder])) await compileInto(folder, compiler, announce);
      return folder;
    } finally {
      await release();
    }
  }

  const places = folders.map(dirname).join(' or ');
  const remedy = 'Name a writable folder in HALOGRAPH_CACHE.';
  throw new HalographError('failed', `Cannot write in ${places}. ${remedy}`);
}

function userCache(): string[] {
  const { HALOGRAPH_CACHE, XDG_CACHE_HOME } = process.env;
  try {
    return [HALOGRAPH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'halograph')];
  } catch {
    // A container's user may have no home.
    return [];
  }
}

/** Waits for its turn to build, and gives the way to end it. Undefined where it cannot write. */
async function claim(folder: string): Promise<(() => Promise<void>) | undefined> {
  const lock = `${folder}.lock`;
  const remove = (): Promise<void> => rm(lock, { recursive: true, force: true });

  try {
    await mkdir(dirname(folder), { recursive: true });
    while (!(await createIfAbsent(lock))) {
      const renewed = await stat(lock).catch(() => undefined);
      if (renewed && Math.abs(Date.now() - renewed.mtimeMs) > ABANDONED_MS) await remove();
      else await sleep(POLL_MS);
    }
  } catch {
    return undefined;
  }

  const renewal = setInterval(() => utimes(lock, new Date(), new Date()).catch(() => {}), POLL_MS);
  return () => {
    clearInterval(renewal);
    return remove();
  };
}

function createIfAbsent(folder: string): Promise<boolean> {
  return mkdir(folder).then(
    () => true,
    (error) => (error.code === 'EEXIST' ? false : Promise.reject(error)),
  );
}

async function compileInto(folder: string, compiler: Compiler, announce: Announce): Promise<void> {
  announce(`Compiling the CPU kernels into ${dirname(folder)}. This happens once.`);
  const partial = temporaryName(folder);

  try {
    await mkdir(partial);
    const outcomes = await Promise.allSettled(
      LEVELS.map((level) => compiler.compile(level, partial)),
    );
    for (const outcome of outcomes) {
      // A build without its widest level would be slower for good, so it is all or nothing.
      if (outcome.status === 'rejected') throw outcome.reason;
      if (outcome.value) announce(outcome.value.trimEnd());
    }
    await rename(partial, folder);
  } catch (error) {
    if (!findAddon([folder])) throw explainFailure(compiler, error);
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
  await removeAbandonedBuilds(folder);
}

function explainFailure({ command }: Compiler, error: unknown): HalographError {
  const { stderr, message } = error as Error & { stderr?: string };
  const lines = (stderr || message).trim().split('\n');
  const cause = lines.find((line) => /error/i.test(line)) ?? lines[0];
  const remedy = 'Name a C++17 compiler in CXX.';
  return new HalographError('failed', `"${command}" failed: ${cause}. ${remedy}`, { cause: error });
}

async function removeAbandonedBuilds(folder: string): Promise<void> {
  const parent = dirname(folder);
  for (const name of await readdir(parent)) {
    if (name.startsWith(basename(folder)) && name.endsWith(TEMPORARY_SUFFIX)) {
      await rm(join(parent, name), { recursive: true, force: true }).catch(() => {});
    }
  }
}

import { randomUUID } from 'node:crypto';
import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { badInput, HalographError } from '../errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist. Create the folder, or choose another path',
  ENOTDIR: 'part of its path is a file. Choose another path',
  EISDIR: 'it is a folder. Name a file inside it',
  EACCES: 'permission is denied. Choose another path',
  EROFS: 'the file system is read-only. Choose another path',
};

/** Lets `write` fill a temporary file that then replaces `path`, so a failure harms nothing. */
export async function replaceFile(
  path: string,
  write: (file: FileHandle) => Promise<void>,
): Promise<void> {
  // A pipe or a device, such as /dev/stdout, can be written to but must not be replaced.
  const existing = await stat(path).catch(() => undefined);
  const inPlace = existing !== undefined && !existing.isFile();
  const destination = existing?.isFile() ? await realpath(path) : path;
  const temporary = inPlace ? path : `${destination}.${randomUUID()}.tmp`;

  try {
    const file = await open(temporary, 'w');
    await write(file).finally(() => file.close());
    if (!inPlace) await rename(temporary, destination);
  } catch (error) {
    if (!inPlace) await rm(temporary, { force: true }).catch(() => undefined);
    throw explainWriteError(path, error);
  }
}

export function explainWriteError(path: string, error: unknown): unknown {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  if (code === 'ENOSPC') {
    const message = `${path} cannot be written: the disk is full. Free some space.`;
    return new HalographError('exhausted', message, { cause: error });
  }
  return code in CAUSES ? badInput(`${path} cannot be written: ${CAUSES[code]}.`, error) : error;
}

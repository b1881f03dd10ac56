/** Files that appear whole or not at all. */
import { randomUUID } from 'node:crypto';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

export const TEMPORARY_SUFFIX = '.partial';

export function temporaryName(path: string): string {
  return `${path}.${randomUUID()}${TEMPORARY_SUFFIX}`;
}

/** @param durable - whether the file must also survive a loss of power once this returns */
export async function writeAtomically(
  path: string,
  content: string | AsyncIterable<Uint8Array>,
  { durable }: { readonly durable: boolean },
): Promise<void> {
  const temporary = temporaryName(path);
  try {
    await writeFile(temporary, content);
    if (durable) await flushToDisk(temporary);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  if (durable) await flushFolder(dirname(path));
}

export async function flushToDisk(path: string, flags = 'r+'): Promise<void> {
  const file = await open(path, flags);
  await file.sync().finally(() => file.close());
}

/** Makes a folder's list of names durable. Windows has no such call, and does not need it. */
export async function flushFolder(path: string): Promise<void> {
  if (process.platform !== 'win32') await flushToDisk(path, 'r');
}

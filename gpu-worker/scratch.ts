import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { badInput } from '../graph/errors.js';

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Makes a private folder for this worker, and clears those that killed workers left behind. */
export function createScratch(parent: string): string {
  const prefix = `halograph-worker-${hostname()}-`;
  try {
    mkdirSync(parent, { recursive: true });
    for (const name of readdirSync(parent)) {
      const pid = name.startsWith(prefix) && /^(\d+)-\w{6}$/.exec(name.slice(prefix.length))?.[1];
      // In a container, every incarnation of a worker has the same process id.
      if (pid && (Number(pid) === process.pid || !isRunning(Number(pid)))) {
        removeIfAllowed(join(parent, name));
      }
    }
    return mkdtempSync(join(parent, `${prefix}${process.pid}-`));
  } catch (error) {
    throw badInput(`Cannot write in ${parent}. Give a writable folder with --scratch.`, error);
  }
}

function removeIfAllowed(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // It belongs to another user.
  }
}

/** A job's checkpoints. Two are kept, so that a damaged one has another behind it. */
import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DamagedFile } from '../../gpu-worker/storage/array-file.js';
import { readCheckpoint } from '../../gpu-worker/storage/bundle-file.js';

const NAME = /^checkpoint-(\d+)$/;
const KEPT = 2;

/** Their numbers, newest first. */
function numbersIn(jobFolder: string): number[] {
  const numbers = readdirSync(jobFolder).flatMap((name) => NAME.exec(name)?.[1] ?? []);
  return numbers.map(Number).sort((a, b) => b - a);
}

const pathOf = (jobFolder: string, number: number): string =>
  join(jobFolder, `checkpoint-${number}`);

export function hasCheckpoint(jobFolder: string): boolean {
  return numbersIn(jobFolder).length > 0;
}

/** Makes a complete file the newest checkpoint. */
export function adoptCheckpoint(jobFolder: string, file: string): void {
  const earlier = numbersIn(jobFolder);
  renameSync(file, pathOf(jobFolder, (earlier[0] ?? 0) + 1));
  for (const number of earlier.slice(KEPT - 1)) rmSync(pathOf(jobFolder, number));
}

export interface CheckpointChoice {
  readonly path?: string;
  /** How many newer ones were damaged, and have been removed. */
  readonly damaged: number;
}

export function newestSoundCheckpoint(jobFolder: string): CheckpointChoice {
  let damaged = 0;
  for (const number of numbersIn(jobFolder)) {
    const path = pathOf(jobFolder, number);
    try {
      readCheckpoint(path);
      return { path, damaged };
    } catch (error) {
      if (!(error instanceof DamagedFile)) throw error;
      rmSync(path);
      damaged++;
    }
  }
  return { damaged };
}

/** Small byte strings in the store: checkpoints, and the files of a saved model. */
import { createHash } from 'node:crypto';
import type { Files } from '../../engine/task.js';
import { ArrayFile, writeArrayFile } from './array-file.js';

const digestOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

export function writeCheckpoint(path: string, state: Uint8Array): void {
  writeArrayFile(path, 'checkpoint', { sha256: digestOf(state) }, { state });
}

export function readCheckpoint(path: string): Uint8Array {
  const file = new ArrayFile(path, 'checkpoint');
  const state = file.read('state', 'uint8');
  if (digestOf(state) !== file.meta.sha256) throw file.damaged('its checksum is wrong');
  return state;
}

export function writeBundle(path: string, files: Files): void {
  writeArrayFile(path, 'bundle', {}, files);
}

export function readBundle(path: string): Files {
  const file = new ArrayFile(path, 'bundle');
  return Object.fromEntries(file.names.map((name) => [name, file.read(name, 'uint8')]));
}

/** `--method-files`, for the commands that are not servers. */
import type { Command } from 'commander';
import { resolveSettings } from '../gpu-worker/setting.js';
import { PROCESS_SETTINGS } from '../gpu-worker/settings.js';
import { addSettingFlags } from './flags.js';

const SETTINGS = { methodFiles: PROCESS_SETTINGS.methodFiles };

export interface MethodFileFlags {
  readonly methodFiles?: string;
}

export const addMethodFileFlag = (command: Command): Command => addSettingFlags(command, SETTINGS);

export function methodFilesOf({ methodFiles }: MethodFileFlags): string[] | undefined {
  return resolveSettings(SETTINGS, { methodFiles }).methodFiles;
}

/** Loads them into this process. */
export async function loadCustomMethods(flags: MethodFileFlags): Promise<void> {
  const { loadMethodFiles } = await import('../methods/custom/load.js');
  await loadMethodFiles(methodFilesOf(flags));
}

import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { scratchFolder } from './result-files.js';

const GPUS = [
  'GPU-aaaa-0000, 16000, 470.57, Test GPU 0',
  'GPU-bbbb-1111, [N/A], 470.57, Test, GPU 1',
];

/**
 * Environment variables under which `nvidia-smi` prints these lines. CUDA knows nothing of them.
 */
export function withFakeDriver(lines = GPUS) {
  const folder = scratchFolder();
  const script = ['#!/bin/sh', ...lines.map((line) => `echo '${line}'`)];
  writeFileSync(join(folder, 'nvidia-smi'), script.join('\n'), { mode: 0o755 });
  return { PATH: folder + delimiter + process.env.PATH, CUDA_VISIBLE_DEVICES: undefined };
}

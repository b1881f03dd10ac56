import type { Command } from 'commander';
import { columns, printJson, printLines } from '../output.js';

const TITLES = { addon: 'Addon', simd: 'SIMD', tensorflow: 'TensorFlow', cuda: 'CUDA', gpu: 'GPU' };

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('Check the native kernels, TensorFlow, CUDA and the GPU, and say how to mend each')
    .option('--json', 'Print JSON')
    .action(doctorCommand);
}

async function doctorCommand(flags: { json?: boolean }): Promise<void> {
  const { examine } = await import('../../gpu-worker/doctor/checks.js');
  const examination = await examine(console.error);
  const { checks, auto } = examination;

  if (Object.values(checks).some(({ status }) => status === 'problem')) process.exitCode = 1;
  if (flags.json) return printJson(examination);

  const rows = Object.entries(checks).flatMap(([name, { status, finding, remedy }]) => [
    [TITLES[name as keyof typeof TITLES], status, finding],
    ...(remedy ? [['', '', remedy]] : []),
  ]);
  printLines([...columns(rows), '', `With --device auto, jobs run on the ${auto} device.`]);
}

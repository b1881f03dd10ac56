import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { addInputFlags, inputOptions } from '../input-flags.js';
import { addMethodFlags, type JobFlags, type MethodFlags } from '../job-flags.js';
import { loadCustomMethods } from '../method-files.js';
import { formatBytes, printJson, printLines } from '../output.js';
import { openProgress } from '../progress.js';

export function addEstimate(program: Command): void {
  const command = program
    .command('estimate')
    .description('Work out the memory that a run would need, without running it')
    .argument('<METHOD>', 'One of those that "halograph methods" lists');

  addMethodFlags(addInputFlags(command))
    .optionsGroup('Estimate:')
    .option('--workers <N>', 'Worker processes (default: 1)', wholeNumber)
    .option('--json', 'Print JSON')
    .action(estimateCommand);
}

async function estimateCommand(
  method: string,
  graph: string,
  flags: JobFlags & MethodFlags,
): Promise<void> {
  const { estimate } = await import('../../client-sdk/estimate.js');
  await loadCustomMethods(flags);
  const { preset, set: options, workers } = flags;
  const progress = openProgress();
  const request = { ...inputOptions(flags), preset, options, workers, onProgress: progress.show };
  const found = await estimate(method, graph, request).finally(progress.close);

  if (flags.json) return printJson(found);
  const crew =
    found.workers === 1
      ? 'on one worker'
      : `on each of ${found.workers} workers, ${formatBytes(found.totalBytes)} in all`;
  printLines([
    found.advice ??
      `${found.method} needs about ${formatBytes(found.workerBytes)} ${crew}. ` +
        `That fits in this machine's ${formatBytes(found.limitBytes * found.workers)}.`,
  ]);
}

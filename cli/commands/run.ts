import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { addInputFlags } from '../input-flags.js';
import { addJobFlags, addMethodFlags, type JobFlags, type MethodFlags } from '../job-flags.js';
import { methodFilesOf } from '../method-files.js';
import { showJob } from '../show-job.js';

interface RunFlags extends JobFlags, MethodFlags {
  readonly seed?: number;
  readonly from?: string;
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('Run a method on a graph and write its results')
    .argument('<METHOD>', 'One of those that "halograph methods" lists');

  addMethodFlags(addInputFlags(command));
  command.option('--seed <N>', 'The same seed gives the same result (default: 0)', wholeNumber);
  command.option('--from <MODEL>', "Start training from an earlier run's weights");
  addJobFlags(command, 'out/METHOD').action(runCommand);
}

async function runCommand(method: string, graph: string, flags: RunFlags): Promise<void> {
  const { run, defaultOut } = await import('../../client-sdk/run.js');
  const { preset, set: options, seed, from } = flags;
  const methodFiles = methodFilesOf(flags);
  await showJob(flags, defaultOut(method), (job) =>
    run(method, graph, { ...job, preset, options, seed, from, methodFiles }),
  );
}

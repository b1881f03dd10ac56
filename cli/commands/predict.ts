import type { Command } from 'commander';
import { addInputFlags } from '../input-flags.js';
import { addJobFlags, type JobFlags } from '../job-flags.js';
import { showJob } from '../show-job.js';

export function addPredict(program: Command): void {
  const command = program
    .command('predict')
    .description('Apply a saved model to the same graph or a new one')
    .argument('<MODEL>', 'The result folder of a run that trained a model');

  addJobFlags(addInputFlags(command), 'out/predict').action(predictCommand);
}

async function predictCommand(model: string, graph: string, flags: JobFlags): Promise<void> {
  const { predict, DEFAULT_PREDICT_OUT } = await import('../../client-sdk/predict.js');
  await showJob(flags, DEFAULT_PREDICT_OUT, (options) => predict(model, graph, options));
}

/** Each subcommand declares its flags at once and loads its work lazily. */
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addConsume } from './commands/consume.js';
import { addCoordinator } from './commands/coordinator.js';
import { addDoctor } from './commands/doctor.js';
import { addEstimate } from './commands/estimate.js';
import { addGenerate } from './commands/generate.js';
import { addInspect } from './commands/inspect.js';
import { addJobs } from './commands/jobs.js';
import { addMethods } from './commands/methods.js';
import { addPartition } from './commands/partition.js';
import { addPredict } from './commands/predict.js';
import { addRun } from './commands/run.js';
import { addWorker } from './commands/worker.js';

const COMMANDS = [
  // One a line, in the order of the help.
  addRun,
  addPredict,
  addEstimate,
  addMethods,
  addInspect,
  addGenerate,
  addPartition,
  addJobs,
  addConsume,
  addCoordinator,
  addWorker,
  addDoctor,
];

export function createProgram(): Command {
  const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('halograph')
    .description(manifest.description)
    .version(manifest.version)
    .showHelpAfterError('Add --help to see what the command takes.')
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}

#!/usr/bin/env node
/** The `halograph` command. Each subcommand declares its flags at once and loads its work lazily. */
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { explain } from '../gpu-worker/failure.js';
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
import { printable } from './output.js';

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

const BAD_INPUT = 2;

function exitCodeOf(error: unknown): number {
  // Commander has already printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;

  const known = explain(error);
  console.error(`halograph: ${printable(known.message)}`);
  if (process.env.HALOGRAPH_LOG_LEVEL === 'debug') console.error(error);
  return known.code === 'bad-input' ? BAD_INPUT : 1;
}

const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('halograph')
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError('Add --help to see what the command takes.')
  .exitOverride();
for (const add of COMMANDS) add(program);

// A reader that has seen enough, such as `head`, is no reason for a stack trace.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = 1;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}

#!/usr/bin/env node
/** The `halograph` command. */
import { CommanderError } from 'commander';
import { explain } from '../gpu-worker/failure.js';
import { printable } from './output.js';
import { createProgram } from './program.js';

const BAD_INPUT = 2;

function exitCodeOf(error: unknown): number {
  // Commander has already printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;

  const known = explain(error);
  console.error(`halograph: ${printable(known.message)}`);
  if (process.env.HALOGRAPH_LOG_LEVEL === 'debug') console.error(error);
  return known.code === 'bad-input' ? BAD_INPUT : 1;
}

// A reader that has seen enough, such as `head`, is no reason for a stack trace.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = 1;
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}

import { halograph } from './inputs.js';
import { runCommand } from './measure.js';

/** Runs `halograph run` as a whole command, and adds its report to what `runCommand` gives. */
export async function runJob(method, graph, options, ...flags) {
  const settings = Object.entries(options).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
  const args = [halograph, 'run', method, graph, ...settings, ...flags, '--json'];
  const run = await runCommand(process.execPath, args);
  return { ...run, report: JSON.parse(run.stdout) };
}

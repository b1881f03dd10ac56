import { join } from 'node:path';
import type { Command } from 'commander';
import type { Report, RunOptions } from '../../client-sdk/index.js';
import { addClusterFlags, coordinatorOf } from '../cluster-flags.js';
import { keyValue, wholeNumber } from '../flags.js';
import { addInputFlags, type InputFlags, inputOptions } from '../input-flags.js';
import { columns, formatCount, formatNumber, printJson, printLines } from '../output.js';
import { openProgress } from '../progress.js';
import { interruptible } from '../signals.js';

interface RunFlags
  extends InputFlags,
    Pick<
      RunOptions,
      'preset' | 'seed' | 'workers' | 'threads' | 'device' | 'out' | 'format' | 'name'
    > {
  readonly set?: Record<string, string>;
  readonly json?: boolean;
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('Run a method on a graph and write its results')
    .argument('<METHOD>', 'One of those that "halograph methods" lists');

  addInputFlags(command)
    .optionsGroup('Method:')
    .option('--preset <NAME>', "A named set of the method's options")
    .option('--set <KEY=VALUE>', 'One option of the method; may be repeated', keyValue)
    .option('--seed <N>', 'The same seed gives the same result (default: 0)', wholeNumber)
    .optionsGroup('Results:')
    .option('--out <DIR>', 'The folder for the results (default: out/METHOD)')
    .option('--format <FORMAT>', 'Of the embeddings: npy (default), csv, parquet, ...')
    .option('--json', 'Print the report as JSON')
    .optionsGroup('Workers:')
    .option('--workers <N>', "Worker processes (default: 1, or all of a cluster's)", wholeNumber)
    .option('--threads <N>', 'Threads for each worker (default: all, shared evenly)', wholeNumber)
    .option('--device <DEVICE>', 'auto (default), cpu, gpu or tensorflow')
    .option('--name <TEXT>', "A label for the job in a cluster's listings");

  addClusterFlags(command.optionsGroup('A standing cluster:')).action(runCommand);
}

async function runCommand(method: string, graph: string, flags: RunFlags): Promise<void> {
  const { run, defaultOut } = await import('../../client-sdk/run.js');
  const { preset, seed, workers, threads, device, format, name, out = defaultOut(method) } = flags;
  const coordinator = await coordinatorOf(flags);
  if (coordinator && (threads !== undefined || device !== undefined)) {
    console.error(
      "--threads and --device are ignored: a standing cluster's workers set their own.",
    );
  }

  const progress = openProgress();
  const options = {
    ...inputOptions(flags),
    ...{ preset, options: flags.set, seed, name, workers, threads, device, coordinator },
    ...{ out, format, onProgress: progress.show },
  };
  const report = await interruptible((signal) =>
    run(method, graph, { ...options, signal }).finally(progress.close),
  );

  if (flags.json) printJson(report);
  else printLines(summarise(report, out));
}

export function summarise(report: Report, out: string): string[] {
  const { method, graph, workers, device, metrics, notes, files } = report;
  const seconds = Object.values(report.seconds).reduce((sum, each) => sum + each, 0);
  const crew = workers.length === 1 ? '1 worker' : `${workers.length} workers`;

  const figures = Object.entries(metrics).flatMap(([name, value]) => {
    if (typeof value === 'object') return [];
    return [[name, typeof value === 'number' ? formatNumber(value) : String(value)]];
  });

  return [
    `${method} ran on ${formatCount(graph.nodes)} nodes in ${seconds.toFixed(1)} s, ` +
      `with ${crew} on ${device}.`,
    ...columns(figures, '  '),
    ...notes.map((note) => `Note: ${note}`),
    'Wrote:',
    ...files.map((name) => `  ${join(out, name)}`),
  ];
}

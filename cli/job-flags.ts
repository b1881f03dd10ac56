/** The flags that `run`, `predict` and `estimate` share. */
import type { Command } from 'commander';
import type { RunOptions } from '../client-sdk/index.js';
import { addClusterFlags, coordinatorOf } from './cluster-flags.js';
import { keyValue, wholeNumber } from './flags.js';
import { type InputFlags, inputOptions } from './input-flags.js';
import { addAccessFlags, addTopicFlags, kafkaOptions, type TopicFlags } from './kafka-flags.js';
import { addMethodFileFlag, type MethodFileFlags } from './method-files.js';

export interface MethodFlags extends MethodFileFlags {
  readonly preset?: string;
  readonly set?: Record<string, string>;
}

export interface JobFlags
  extends InputFlags,
    TopicFlags,
    Pick<
      RunOptions,
      'workers' | 'threads' | 'device' | 'out' | 'format' | 'name' | 'id' | 'decoder'
    > {
  readonly json?: boolean;
}

export function addMethodFlags(command: Command): Command {
  return addMethodFileFlag(command.optionsGroup('Method:'))
    .option('--preset <NAME>', "A named set of the method's options")
    .option('--set <KEY=VALUE>', 'One option of the method; may be repeated', keyValue);
}

/** Where a job runs and where its results go. */
export function addJobFlags(command: Command, defaultOut: string): Command {
  command
    .option('--decoder <DIR>', 'For saft: a Hugging Face folder with a Llama or Qwen2 model')
    .optionsGroup('Results:')
    .option('--out <DIR>', `The folder for the results (default: ${defaultOut})`)
    .option('--format <FORMAT>', 'Of the embeddings: npy (default), csv, parquet, ...')
    .option('--json', 'Print the report as JSON')
    .optionsGroup('Workers:')
    .option('--workers <N>', "Worker processes (default: 1, or all of a cluster's)", wholeNumber)
    .option('--threads <N>', 'Threads for each worker (default: all, shared evenly)', wholeNumber)
    .option('--device <DEVICE>', 'auto (default), cpu, gpu or tensorflow')
    .option('--name <TEXT>', "A label for the job in a cluster's listings")
    .option('--id <ID>', "The job's id; a cluster runs each id once (default: a new one)");
  addTopicFlags(command).option(
    '--publish-every <EPOCHS>',
    'Also publish snapshots while training',
    wholeNumber,
  );
  addAccessFlags(command, 'The brokers, as HOST:PORT with commas; a standing cluster has its own');
  return addClusterFlags(command.optionsGroup('A standing cluster:'));
}

export async function jobOptions(flags: JobFlags): Promise<RunOptions> {
  const { workers, threads, device, format, name, id, decoder } = flags;
  const coordinator = await coordinatorOf(flags);
  if (coordinator && threads !== undefined) {
    console.error("--threads is ignored: a standing cluster's workers set their own.");
  }
  const kafka = await kafkaOptions(flags, Boolean(coordinator));
  return {
    ...inputOptions(flags),
    name,
    id,
    workers,
    threads,
    device,
    format,
    coordinator,
    kafka,
    decoder,
  };
}

import type { Command } from 'commander';
import type { Cluster, Job, JobStatus, SaveOptions } from '../../client-sdk/index.js';
import { DEFAULT_COORDINATOR } from '../../gpu-worker/settings.js';
import { addClusterFlags, coordinatorOf } from '../cluster-flags.js';
import { addTopicFlags, type TopicFlags, targetOf } from '../kafka-flags.js';
import { printJson, printLines } from '../output.js';
import { openProgress } from '../progress.js';
import { summarise } from '../show-job.js';
import { listing, page, plainStatus } from '../show-status.js';
import { interruptible } from '../signals.js';

interface Flags extends TopicFlags, Pick<SaveOptions, 'format'> {
  readonly json?: boolean;
  readonly out?: string;
}

/** Ctrl-C aborts `signal`, which ends the command and leaves the job alone. */
type Action = (job: Job, flags: Flags, signal: AbortSignal) => Promise<Outcome>;

/** What to print with --json, and without. */
type Outcome = readonly [json: unknown, lines: readonly string[]];

export function addJobs(program: Command): void {
  const jobs = program.command('jobs').description("List and manage a standing cluster's jobs");
  const declare = (name: string, description: string): Command =>
    jobs.command(name).description(description).option('--json', 'Print JSON');
  const onJob = (name: string, description: string, action: Action): Command =>
    declare(name, description)
      .argument('<ID>', 'The job, as "halograph jobs list" shows it')
      .action((id: string, flags: Flags) => onCluster(flags, (it) => act(it, id, flags, action)));

  declare('list', 'List the jobs, oldest first').action((flags: Flags) => onCluster(flags, list));
  onJob('status', "Show a job's state", status);
  onJob('watch', "Show a job's progress until it ends; exit 0 if all went well", watch);
  onJob('cancel', 'Stop a job', cancel);
  onJob('fetch', 'Wait for a job, and put its results in a folder', fetch)
    .option('--out <DIR>', 'The folder for the results (default: out/METHOD)')
    .option('--format <FORMAT>', 'Of the embeddings: npy (default), csv, parquet, ...');
  addTopicFlags(
    onJob('publish', 'Publish stored results, by default to where they last went', publish),
  ).option('--kafka <BROKERS>', "Some of the brokers that the cluster's operator allows");
  onJob('delete', 'Remove a job that has ended, with its results', remove);

  for (const command of jobs.commands) addClusterFlags(command.optionsGroup('The cluster:'));
}

async function onCluster(
  flags: Flags,
  work: (cluster: Cluster) => Promise<Outcome>,
): Promise<void> {
  const { connect } = await import('../../client-sdk/remote.js');
  const { address = DEFAULT_COORDINATOR, ...options } =
    (await coordinatorOf(flags, DEFAULT_COORDINATOR)) ?? {};

  const cluster = await connect(address, options);
  const [json, lines] = await work(cluster).finally(() => cluster.close());
  if (flags.json) printJson(json);
  else printLines(lines);
}

async function act(cluster: Cluster, id: string, flags: Flags, action: Action): Promise<Outcome> {
  const progress = openProgress();
  const job = (await cluster.job(id)).on('progress', progress.show);
  return interruptible((signal) => action(job, flags, signal).finally(progress.close));
}

async function list(cluster: Cluster): Promise<Outcome> {
  const all: JobStatus[] = await cluster.jobs();
  return [all.map(plainStatus), listing(all)];
}

async function status(job: Job): Promise<Outcome> {
  const found = await job.status();
  return [plainStatus(found), page(found)];
}

const watch: Action = async (job, _flags, signal) => {
  const report = await job.wait({ signal });
  return [report, summarise(report)];
};

const cancel: Action = async (job) => {
  await job.cancel();
  return status(job);
};

const fetch: Action = async (job, { out: given, format }, signal) => {
  const { defaultOut } = await import('../../client-sdk/run.js');
  const out = given ?? defaultOut((await job.status()).method);
  const report = await job.save(out, { format, signal });
  return [report, summarise(report, out)];
};

const publish: Action = async (job, flags, signal) => {
  await job.publish({ ...targetOf(flags), signal });
  return status(job);
};

const remove: Action = async (job) => {
  await job.delete();
  return [{ id: job.id, deleted: true }, [`Deleted job ${job.id}.`]];
};

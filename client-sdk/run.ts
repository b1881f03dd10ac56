import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { PAGE_FILE, REPORT_FILE, type Report, ROW_FILES } from '../coordinator/results/report.js';
import type { Files } from '../engine/task.js';
import type { KafkaAccess } from '../gpu-worker/kafka/settings.js';
import { badInput } from '../graph/errors.js';
import { cancellable } from './cancellation.js';
import { newJobId } from './cluster.js';
import { runLocally } from './embedded/local-run.js';
import type { StartOptions } from './embedded/start.js';
import type { GraphSource } from './graph-source.js';
import { inputFiles } from './input-files.js';
import { remedyForPublication } from './job-client.js';
import { requirePublished } from './job-status.js';
import { requireAccess } from './kafka/access.js';
import { readDecoderFolder, readStartingWeights } from './model-folder.js';
import { type ConnectOptions, connectClient } from './remote.js';
import {
  type Control,
  type MethodName,
  type PublishOptions,
  type Request,
  resolveRequest,
  type SubmitOptions,
} from './request.js';
import { embeddingsFileFor, type SaveOptions } from './results/save.js';
import { earlierResults } from './results/swap.js';
import { openWorkFolder, removeLeftovers, removeWorkFolder } from './results/work-folder.js';

export interface RunOptions<Name extends string = string>
  extends SubmitOptions<Name>,
    Omit<StartOptions, 'kafka'>,
    SaveOptions {
  /** Without a coordinator, it also says how to reach the brokers. */
  readonly kafka?: PublishOptions & Partial<KafkaAccess>;
  /** The folder for the results. `out/METHOD` by default. */
  readonly out?: string;
  /** An earlier run's result folder. Training starts from those of its weights that fit. */
  readonly from?: string;
  /** For `saft`: a Hugging Face folder with the Llama or Qwen2 model to adapt. */
  readonly decoder?: string;
  /** A standing cluster to use, as HOST:PORT or with its credentials. */
  readonly coordinator?: string | (ConnectOptions & { readonly address: string });
}

/** Where a run's results go. */
export interface Destination extends SaveOptions {
  readonly out: string;
}

/** An interrupted client should not hang on a coordinator that is out of reach. */
const CANCEL_PATIENCE_SECONDS = 3;

export const defaultOut = (method: string): string => join('out', method);

/**
 * Runs one job and writes its results. Without a coordinator it starts a cluster on this machine,
 * and stops it afterwards; such a run, if interrupted, resumes when it is repeated.
 */
export function run<Name extends MethodName | (string & {})>(
  method: Name,
  graph: GraphSource,
  options: RunOptions<Name> = {},
): Promise<Report> {
  return runJob(method, graph, options);
}

/** @param model - the files of a saved model, to apply instead of training */
export function runJob(
  method: string,
  graph: GraphSource,
  options: RunOptions,
  model?: Files,
): Promise<Report> {
  const { out = defaultOut(method), format, coordinator, from, decoder, ...rest } = options;
  const { threads, device, methodFiles, ...submit } = rest;
  const destination: Destination = { out, format, signal: options.signal };

  return cancellable(options.signal, async () => {
    // A local run's device is that of the workers that it starts, and no choice among them.
    const given = coordinator ? { ...submit, device } : submit;
    const resolved = await resolveRequest(method, graph, given);
    const files = from === undefined ? model : await readStartingWeights(from, method, out);
    const base = decoder === undefined ? undefined : await readDecoderFolder(decoder, method);
    const request = { ...resolved, model: base ? { ...files, ...base } : files };
    if (request.stored) throw badInput('An uploaded graph can only be given to `submit`.');
    refuseToReplaceInputs(request, out, await embeddingsFileFor(format));

    const kafka = options.kafka && !coordinator ? requireAccess(options.kafka) : undefined;
    const start = { workers: options.workers, threads, device, methodFiles, kafka };
    const report = coordinator
      ? await runRemotely(request, coordinator, destination, options)
      : await runLocally(request, start, destination, options);
    await removeLeftovers(out);
    return report;
  });
}

async function runRemotely(
  request: Request,
  coordinator: NonNullable<RunOptions['coordinator']>,
  destination: Destination,
  control: Control,
): Promise<Report> {
  // A folder that cannot be written should be found before the job, not after it.
  const probe = await openWorkFolder(destination.out);
  probe.release();
  removeWorkFolder(probe);

  const target = typeof coordinator === 'string' ? { address: coordinator } : coordinator;
  const cluster = await connectClient(target.address, { ...target, signal: control.signal });
  try {
    const job = await cluster.submitResolved(request.id ?? newJobId(), request, control);
    const report = await job.save(destination.out, destination).catch(async (error) => {
      if (control.signal?.aborted) await job.cancel(CANCEL_PATIENCE_SECONDS).catch(() => {});
      throw error;
    });
    if (request.kafka) await requirePublished(job, destination.out, remedyForPublication(job.id));
    return report;
  } finally {
    await cluster.close();
  }
}

function refuseToReplaceInputs({ input }: Request, out: string, embeddingsFile: string): void {
  let folder: string;
  try {
    folder = realpathSync(out);
  } catch {
    return;
  }

  const written = [...Object.values(ROW_FILES), REPORT_FILE, PAGE_FILE, embeddingsFile];
  const replaced = [...written, ...earlierResults(out)];
  const inputs = new Set(inputFiles(input).map(({ path }) => path));
  const clash = replaced.find((name) => inputs.has(join(folder, name)));
  if (clash) {
    throw badInput(
      `The results would replace ${join(out, clash)}, which is among this run's inputs. ` +
        'Choose another --out.',
    );
  }
}

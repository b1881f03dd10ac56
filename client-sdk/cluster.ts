import { randomBytes } from 'node:crypto';
import { fromFailure } from '../gpu-worker/failure.js';
import { Stopwatch } from '../gpu-worker/stopwatch.js';
import { writeBundle } from '../gpu-worker/storage/bundle-file.js';
import { badInput } from '../graph/errors.js';
import type { Wanted } from '../graph/node-inputs/node-inputs.js';
import type { Dataset } from '../proto/generated/v1.js';
import type { Backend, JobInputs } from './backend.js';
import { abandonable, underEither } from './cancellation.js';
import { type GraphSource, type ReadOptions, resolveSource, StoredGraph } from './graph-source.js';
import type { Job, JobStatus } from './job.js';
import { JobClient } from './job-client.js';
import { describeStatus } from './job-status.js';
import {
  type Control,
  type MethodName,
  type Request,
  resolveRequest,
  type SubmitOptions,
} from './request.js';
import { readSource } from './staging/read-source.js';
import { stageBlob } from './staging/stage.js';

/** Above all the waits that the coordinator may spend on Kafka. */
const CHECK_SECONDS = 120;

/** An embedded or a remote cluster. */
export interface Cluster {
  /** Reads and uploads the graph, and resolves once the coordinator has stored the job. */
  submit<Name extends MethodName | (string & {})>(
    method: Name,
    graph: GraphSource,
    options?: SubmitOptions<Name>,
  ): Promise<Job>;

  /** Reads and uploads a graph once, for any number of jobs on this cluster. */
  upload(graph: GraphSource, options?: ReadOptions & Control): Promise<StoredGraph>;

  /** A job that was submitted earlier, by any client. */
  job(id: string): Promise<Job>;

  /** Every job that the cluster still keeps, oldest first. */
  jobs(): Promise<JobStatus[]>;

  /** Stops an embedded cluster. A remote one carries on with its jobs. */
  close(): Promise<void>;
}

/** Sorts by time, to the second. */
export function newJobId(): string {
  const time = new Date().toISOString().replace(/\D/g, '');
  return `${time.slice(0, 8)}-${time.slice(8, 14)}-${randomBytes(5).toString('hex')}`;
}

export class ClusterClient implements Cluster {
  constructor(private readonly backend: Backend) {}

  async submit(method: string, graph: GraphSource, options: SubmitOptions = {}): Promise<Job> {
    const request = await resolveRequest(method, graph, options);
    return this.submitResolved(request.id ?? newJobId(), request, options);
  }

  submitResolved(jobId: string, request: Request, control: Control): Promise<JobClient> {
    const { backend } = this;
    const { onProgress } = control;
    const workers = request.workers || backend.workers;

    return underEither([control.signal, backend.gone], async (signal) => {
      if (backend.workers > 0 && workers > backend.workers) {
        throw badInput(`workers is ${workers}, but this cluster has ${backend.workers}.`);
      }
      if (backend.workers > 0 && request.device) {
        throw badInput("An embedded cluster's workers share one device. Give it to startCluster.");
      }

      const { optionsJson, wanted } = await this.check(request, signal);
      const { method, seed, device, name, kafka, model, stored } = request;
      const watch = new Stopwatch();
      const stage = async (folder: string): Promise<JobInputs> => {
        watch.begin('read');
        const dataset = await readSource(request, wanted, folder, { signal, onProgress });
        watch.begin('submit');
        return { dataset, model: model ? stageBlob(folder, (to) => writeBundle(to, model)) : '' };
      };
      const inputs = stored
        ? { dataset: narrowed(stored, wanted) }
        : await backend.store(stage, { signal, onProgress });

      const spec = { method, optionsJson, seed, workers, device, name, kafka, ...inputs };
      const connection = await backend.connection();
      await connection.persist(() => connection.jobs.call('Submit', { jobId, spec }), { signal });

      const job = new JobClient(jobId, backend, connection, watch.seconds);
      return onProgress ? job.on('progress', onProgress) : job;
    });
  }

  upload(graph: GraphSource, options: ReadOptions & Control = {}): Promise<StoredGraph> {
    const { signal: given, onProgress, ...reading } = options;
    return underEither([given, this.backend.gone], async (signal) => {
      const source = resolveSource(graph, reading);
      if (source.stored) return new StoredGraph(source.stored);

      const everything = { wantFeatures: true, wantLabels: true };
      const stage = async (folder: string): Promise<JobInputs> => ({
        dataset: await readSource(source, everything, folder, { signal, onProgress }),
        model: '',
      });
      const { dataset } = await this.backend.store(stage, { signal, onProgress });
      return new StoredGraph(dataset as Dataset);
    });
  }

  job(jobId: string): Promise<JobClient> {
    return underEither([this.backend.gone], async () => {
      const job = new JobClient(jobId, this.backend, await this.backend.connection(), {});
      await job.status();
      return job;
    });
  }

  jobs(): Promise<JobStatus[]> {
    return underEither([this.backend.gone], async (signal) => {
      const connection = await this.backend.connection();
      const { jobs } = await connection.persist(() => connection.jobs.call('List', {}), { signal });
      return jobs.map(describeStatus);
    });
  }

  close(): Promise<void> {
    return this.backend.close();
  }

  /** Asks the coordinator about what only it can judge: a custom method, or a Kafka topic. */
  private async check(
    { method, options, wanted, kafka }: Request,
    signal: AbortSignal,
  ): Promise<{ optionsJson: string; wanted: Wanted }> {
    const optionsJson = JSON.stringify(options);
    if (wanted && !kafka) return { optionsJson, wanted };

    const connection = await this.backend.connection();
    const question = { spec: { method, optionsJson, kafka } };
    const ask = () => abandonable(signal, connection.jobs.call('Check', question, CHECK_SECONDS));
    const answer = await connection.persist(ask, { signal });
    if (answer.failure) throw fromFailure(answer.failure);

    const { readsFeatures: wantFeatures, readsLabels: wantLabels } = answer;
    return {
      optionsJson: answer.optionsJson,
      wanted: wanted ?? { wantFeatures, wantLabels, keepLabels: true },
    };
  }
}

/** Leaves out what a method does not read, so that no worker is sent it. */
function narrowed(dataset: Dataset, wanted: Wanted): Dataset {
  const { features, labels } = dataset;
  return {
    ...dataset,
    features: wanted.wantFeatures ? features : null,
    labels: wanted.wantLabels || wanted.keepLabels ? labels : '',
  };
}

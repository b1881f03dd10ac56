import { randomBytes } from 'node:crypto';
import { Stopwatch } from '../gpu-worker/stopwatch.js';
import { writeBundle } from '../gpu-worker/storage/bundle-file.js';
import { badInput } from '../graph/errors.js';
import type { Backend, JobInputs } from './backend.js';
import { underEither } from './cancellation.js';
import { type Job, JobClient } from './job.js';
import {
  type Control,
  type MethodName,
  type Request,
  resolveRequest,
  type SubmitOptions,
} from './request.js';
import { readFiles } from './staging/read-files.js';
import { stageBlob } from './staging/stage.js';

/** An embedded or a remote cluster. */
export interface Cluster {
  /** Reads and uploads the graph, and resolves once the coordinator has stored the job. */
  submit<Name extends MethodName | (string & {})>(
    method: Name,
    graph: string,
    options?: SubmitOptions<Name>,
  ): Promise<Job>;

  /** A job that was submitted earlier, by any client. */
  job(id: string): Promise<Job>;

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

  async submit(method: string, graph: string, options: SubmitOptions = {}): Promise<Job> {
    return this.submitResolved(newJobId(), await resolveRequest(method, graph, options), options);
  }

  submitResolved(jobId: string, request: Request, control: Control): Promise<JobClient> {
    const { backend } = this;
    const { onProgress } = control;
    const workers = request.workers || backend.workers;

    return underEither([control.signal, backend.gone], async (signal) => {
      if (backend.workers > 0 && workers > backend.workers) {
        throw badInput(`workers is ${workers}, but this cluster has ${backend.workers}.`);
      }

      const watch = new Stopwatch();
      const stage = async (folder: string): Promise<JobInputs> => {
        watch.begin('read');
        const staged = await stageRequest(request, folder, { signal, onProgress });
        watch.begin('submit');
        return staged;
      };
      const inputs = await backend.store(stage, { signal, onProgress });

      const { method, options, seed, name } = request;
      const optionsJson = JSON.stringify(options);
      const spec = { method: method.name, optionsJson, seed, workers, name, ...inputs };
      const connection = await backend.connection();
      await connection.persist(() => connection.jobs.call('Submit', { jobId, spec }), { signal });

      const job = new JobClient(jobId, backend, connection, watch.seconds);
      return onProgress ? job.on('progress', onProgress) : job;
    });
  }

  job(jobId: string): Promise<JobClient> {
    return underEither([this.backend.gone], async () => {
      const job = new JobClient(jobId, this.backend, await this.backend.connection(), {});
      await job.status();
      return job;
    });
  }

  close(): Promise<void> {
    return this.backend.close();
  }
}

async function stageRequest(
  request: Request,
  folder: string,
  control: Control,
): Promise<JobInputs> {
  const { method, input, model } = request;
  const { features, labels } = method.inputs;
  const wanted = {
    wantFeatures: features !== 'unused',
    wantLabels: labels !== 'unused',
    // The report colours embeddings by them.
    keepLabels: method.outputs.includes('embeddings'),
  };

  const dataset = await readFiles({ input, wanted, folder }, control);
  return { dataset, model: model ? stageBlob(folder, (path) => writeBundle(path, model)) : '' };
}

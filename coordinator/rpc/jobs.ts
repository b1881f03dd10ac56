import { once } from 'node:events';
import { toFailure } from '../../gpu-worker/failure.js';
import { fileChunks } from '../../gpu-worker/rpc/file-stream.js';
import { type Handlers, streamOut, unary } from '../../gpu-worker/rpc/handlers.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { badInput, HalographError, quote } from '../../graph/errors.js';
import { prepareMethod } from '../../methods/registry.js';
import type { JobStatus, JobsRpc } from '../../proto/generated/v1.js';
import { admit, resolveMethod, rowIdsOf } from '../jobs/admission.js';
import { hasEnded, type Job } from '../jobs/job.js';
import type { CoordinatorParts } from './parts.js';
import { rowHandlers } from './rows.js';

/** How many changes a watcher may fall behind before it misses the oldest. */
const WATCH_BACKLOG = 256;

export function jobHandlers(parts: CoordinatorParts): Handlers<JobsRpc> {
  const { store, jobs, scheduler, announcer, limits } = parts;

  return {
    ...rowHandlers(parts),

    // A refusal is an answer, so that "Kafka is unavailable" is not taken to be said of this
    // server.
    Check: unary(async ({ spec }) => {
      try {
        if (!spec) throw badInput('There is no job to check.');
        await prepareMethod(spec.method);
        const { method, options } = resolveMethod(spec);
        if (spec.kafka) await announcer.prepare(announcer.admit(spec.kafka));
        return {
          optionsJson: JSON.stringify(options),
          readsFeatures: method.inputs.features !== 'unused',
          readsLabels: method.inputs.labels !== 'unused',
        };
      } catch (error) {
        return { failure: toFailure(error) };
      }
    }),

    Submit: unary(async ({ jobId, spec }) => {
      await prepareMethod(spec?.method ?? '');
      if (scheduler.draining) throw new HalographError('unavailable', 'it is shutting down');
      store.jobFolder(jobId);
      const admitted = admit(spec, store, limits);
      const kafka = admitted.kafka && announcer.admit(admitted.kafka);
      return (await jobs.add(jobId, { ...admitted, kafka })).status;
    }),

    Get: unary(({ jobId }) => jobs.get(jobId).status),

    List: unary(() => ({ jobs: jobs.all.map((job) => job.status) })),

    Watch: streamOut(({ jobId }, hangUp) => changesOf(jobs.get(jobId), hangUp)),

    Cancel: unary(async ({ jobId }) => {
      const job = jobs.get(jobId);
      await scheduler.cancel(job);
      return job.status;
    }),

    Delete: unary(async ({ jobId }) => {
      const job = jobs.get(jobId);
      if (!job.ended) throw badInput(`Job ${job.id} has not ended. Cancel it first.`);
      await jobs.remove(job);
      return {};
    }),

    ReadResult: streamOut(({ jobId, name }) => {
      const job = jobs.get(jobId);
      if (!job.status.results.some((file) => file.name === name)) {
        throw badInput(`Job ${job.id} has no result ${quote(name)}. Its status lists them.`);
      }
      return fileChunks(pathBelow(job.resultFolder, name));
    }),

    ReadNodeIds: streamOut(({ jobId }) =>
      fileChunks(store.blobPath(rowIdsOf(jobs.get(jobId).spec))),
    ),
  };
}

async function* changesOf(job: Job, hangUp: AbortSignal): AsyncGenerator<JobStatus> {
  const backlog = [job.status];
  const record = (status: JobStatus): void => {
    if (backlog.push(status) > WATCH_BACKLOG) backlog.shift();
  };
  job.on('change', record);

  try {
    for (;;) {
      const status = backlog.shift();
      if (!status) await once(job, 'change', { signal: hangUp });
      else yield status;
      if (status && hasEnded(status)) return;
    }
  } finally {
    job.off('change', record);
  }
}

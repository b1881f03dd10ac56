/** The calls that hand out a stored result row by row: to the caller, or to Kafka. */
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { finalVersionOf } from '../../gpu-worker/kafka/target.js';
import { rowEncoder } from '../../gpu-worker/rows/codec.js';
import { COLUMNS_FILE, readColumns } from '../../gpu-worker/rows/columns.js';
import { encodedBatches, storedRange } from '../../gpu-worker/rows/source.js';
import { type Handlers, streamOut, unary } from '../../gpu-worker/rpc/handlers.js';
import { readNodeIds } from '../../gpu-worker/storage/node-files.js';
import { badInput, HalographError } from '../../graph/errors.js';
import type { JobsRpc } from '../../proto/generated/v1.js';
import { rowIdsOf } from '../jobs/admission.js';
import type { Job } from '../jobs/job.js';
import { hasResults, newPublication, pendingPublication } from '../publishing/state.js';
import { EMBEDDINGS_FILE } from '../results/report.js';
import type { CoordinatorParts } from './parts.js';

type RowHandlers = Pick<Handlers<JobsRpc>, 'ReadRows' | 'Publish'>;

export function rowHandlers({ store, jobs, scheduler, announcer }: CoordinatorParts): RowHandlers {
  const withResults = (jobId: string): Job => {
    const job = jobs.get(jobId);
    if (hasResults(job.status)) return job;
    throw badInput(`Job ${job.id} has no results: it is ${job.status.state.toLowerCase()}.`);
  };

  return {
    ReadRows: streamOut(async function* ({ jobId, firstIndex }) {
      const { id, spec, resultFolder } = withResults(jobId);
      const ids = readNodeIds(store.blobPath(rowIdsOf(spec)));
      const columns = readColumns(join(resultFolder, COLUMNS_FILE));
      const range = [Math.min(firstIndex, columns.rows), columns.rows] as const;
      const source = storedRange(ids, columns, join(resultFolder, EMBEDDINGS_FILE), range);

      const stamp = { job: id, version: finalVersionOf(spec), final: true };
      for await (const records of encodedBatches(source, rowEncoder('protobuf', stamp))) {
        yield { rows: records.map(({ value }) => value) };
      }
    }),

    Publish: unary(async ({ jobId, target: given }) => {
      if (scheduler.draining) throw new HalographError('unavailable', 'it is shutting down');
      const job = withResults(jobId);
      const asked = given ?? job.status.publication?.target;
      if (!asked) throw badInput(`Job ${job.id} has no topic yet. Name one with --topic NAME.`);

      const target = announcer.admit({ ...asked, everyEpochs: 0 });
      if (job.ended) {
        job.losses = 0;
        await job.commit({ state: 'QUEUED', publication: newPublication(target), finishedAt: 0 });
      } else if (!isDeepStrictEqual(pendingPublication(job.status)?.target, target)) {
        throw badInput(`Job ${job.id} is being published. Wait for that, or cancel it.`);
      }
      return job.status;
    }),
  };
}

/** How a publication shows in a job's status. */
import { badInput } from '../../graph/errors.js';
import type { Method } from '../../methods/method.js';
import type { JobStatus, KafkaTarget, Publication } from '../../proto/generated/v1.js';

export type Pending = Publication & { readonly target: KafkaTarget };

export function newPublication(target: KafkaTarget | null | undefined): Publication | null {
  return target
    ? { target, startOffsets: [], complete: false, failure: null, rows: 0, seconds: 0 }
    : null;
}

export function pendingPublication({ publication }: JobStatus): Pending | undefined {
  const isPending = publication?.target && !publication.complete && !publication.failure;
  return isPending ? (publication as Pending) : undefined;
}

/** A job that has results is never computed again. It can only have a publication left to do. */
export const hasResults = ({ results }: JobStatus): boolean => results.length > 0;

/** Whatever ends a job that has results ends only its publication. */
export function sparingResults<Change extends Partial<JobStatus>>(
  status: JobStatus,
  change: Change,
): Change {
  const { failure } = change;
  const pending = pendingPublication(status);
  if (!failure || !pending) return change;

  const publication = { ...pending, failure };
  return {
    ...change,
    publication,
    ...(hasResults(status) && { state: 'SUCCEEDED', failure: null }),
  };
}

export function checkSnapshots(method: Method, { everyEpochs }: KafkaTarget): void {
  const trains = method.outputs.includes('model') && 'epochs' in method.options.shape;
  if (everyEpochs > 0 && !trains) {
    throw badInput(`${method.name} trains no model, so it has no snapshots. Drop --publish-every.`);
  }
}

import { Publication } from '../publishing/publication.js';
import { hasResults, pendingPublication } from '../publishing/state.js';
import type { Member } from '../workers/member.js';
import { Attempt, type AttemptContext } from './attempt.js';
import type { Job } from './job.js';

/**
 * Does what is left of a job on these workers: computes it unless its results are stored, and
 * publishes it if that was asked for. It reserves the workers before it first yields, and frees
 * them as soon as they have nothing more to do.
 */
export async function advance(
  job: Job,
  workers: readonly Member[],
  context: AttemptContext,
  signal: AbortSignal,
): Promise<void> {
  let held = workers;
  const release = (): void => {
    for (const worker of held) worker.release();
    held = [];
  };
  for (const worker of workers) worker.reserve(job.id);

  const pending = pendingPublication(job.status);
  const publication = pending && new Publication(job, pending, workers, context, signal);
  let { results } = job.status;
  job.usage = [];
  try {
    if (hasResults(job.status)) {
      await job.commit({ state: 'RUNNING', attempt: job.status.attempt + 1 });
      await publication?.begin();
    } else {
      const attempt = new Attempt(job, workers, context, signal, publication);
      results = await attempt
        .run(publication ? () => {} : release)
        .finally(() => job.activity.close());
      // From here on, losing a worker or Kafka costs no computation.
      if (publication) await job.commit({ results });
    }

    const published = publication && { publication: await publication.finish() };
    const ending = { results, progress: null, finishedAt: Date.now(), ...published };
    await job.commit({ state: 'SUCCEEDED', ...ending });
  } finally {
    release();
  }
}

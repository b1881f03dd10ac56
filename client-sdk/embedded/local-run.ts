import type { Report } from '../../coordinator/results/report.js';
import { withKafka } from '../../gpu-worker/kafka/link.js';
import { prepareTopics } from '../../gpu-worker/kafka/topics.js';
import { ClusterClient, newJobId } from '../cluster.js';
import { requirePublished } from '../job-status.js';
import type { Control, Request } from '../request.js';
import { openWorkFolder, removeWorkFolder } from '../results/work-folder.js';
import type { Destination } from '../run.js';
import { EmbeddedBackend } from './backend.js';
import { fingerprintOf, isWorthResuming, prepareResume } from './resume.js';
import type { StartOptions } from './start.js';

const PUBLISH_AGAIN = 'Repeat the run to publish them without computing again.';

/** One job on a cluster that is started for it, with its store beside the results. */
export async function runLocally(
  request: Request,
  options: StartOptions,
  destination: Destination,
  control: Control,
): Promise<Report> {
  const { kafka: target } = request;
  // A job that is resumed starts with its cluster, and would lose its checkpoint if it failed.
  if (target && options.kafka) {
    await withKafka(options.kafka, control.signal, (link) => prepareTopics(link, target));
  }

  const { path, firstCreated, release } = await openWorkFolder(
    destination.out,
    fingerprintOf(request),
  );
  const place = { path, firstCreated };
  let jobId = request.id ?? newJobId();
  let cluster: ClusterClient | undefined;
  let saved = false;

  try {
    const interrupted = await prepareResume(place, options.workers ?? 1, target);
    jobId = interrupted ?? jobId;
    cluster = new ClusterClient(new EmbeddedBackend(options, { place, onlyJob: jobId }));

    const job = await (interrupted
      ? cluster.job(jobId)
      : cluster.submitResolved(jobId, request, control));
    if (interrupted && control.onProgress) job.on('progress', control.onProgress);

    const report = await job.save(destination.out, destination);
    if (target) await requirePublished(job, destination.out, PUBLISH_AGAIN);
    saved = true;
    return report;
  } finally {
    await cluster?.close();
    release();
    if (saved || !isWorthResuming(place, jobId)) {
      removeWorkFolder(place);
    } else {
      const detail = `The work so far is kept in ${path}. Repeat the run to resume it.`;
      control.onProgress?.({ phase: 'interrupted', done: 0, total: 0, detail });
    }
  }
}

/**
 * The whole cluster's Prometheus metrics. Workers report to the coordinator, so it is one target.
 */
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { JobStatus } from '../../proto/generated/v1.js';
import { hasEnded, type Job } from '../jobs/job.js';
import type { CoordinatorParts } from '../rpc/parts.js';
import { WorkerMetrics } from './worker-metrics.js';

const PHASE_BUCKETS = [0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000];
const OUTCOMES = ['succeeded', 'failed', 'cancelled'];

export function createMetrics({ jobs, roster, retention }: CoordinatorParts): Registry {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name: `halograph_${name}`,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  gauge('jobs_queued', 'Jobs that wait to start or resume.', () => jobs.queued.length);
  gauge(
    'jobs_running',
    'Jobs that are running.',
    () => jobs.all.filter(({ status }) => status.state === 'RUNNING').length,
  );
  gauge('queue_oldest_seconds', 'The time since the oldest queued job was submitted.', () => {
    const [oldest] = jobs.queued;
    return oldest ? (Date.now() - oldest.status.submittedAt) / 1000 : 0;
  });
  gauge('store_bytes', 'The size of the store.', () => retention.storedBytes);

  const ended = new Counter({
    name: 'halograph_jobs_ended_total',
    help: 'Jobs that have ended.',
    labelNames: ['state'],
    registers,
  });
  const retries = new Counter({
    name: 'halograph_job_retries_total',
    help: "Attempts after a job's first.",
    registers,
  });
  const unpublished = new Counter({
    name: 'halograph_publications_failed_total',
    help: 'Stored results that did not all reach Kafka.',
    registers,
  });
  const phases = new Histogram({
    name: 'halograph_job_phase_seconds',
    help: 'The time that successful jobs spent in each phase.',
    labelNames: ['method', 'phase'],
    buckets: PHASE_BUCKETS,
    registers,
  });
  // A series that began at 1 would hide its first event from rate() and increase().
  for (const state of OUTCOMES) ended.inc({ state }, 0);

  const workers = new WorkerMetrics(roster, registry);
  const follow = (job: Job): void => {
    let before = job.status;
    // A job that has ended is queued again only to be published, which is no retry or second end.
    let hasEndedOnce = job.ended;
    job.on('usage', (worker, usage, earlier) => workers.count(worker, usage, earlier));
    job.on('timed', (seconds: Record<string, number>) => {
      for (const [phase, time] of Object.entries(seconds)) {
        phases.observe({ method: job.spec.method, phase }, time);
      }
    });
    job.on('change', (status: JobStatus) => {
      const ends = hasEnded(status) && !hasEnded(before);
      if (ends && status.state === 'SUCCEEDED' && status.publication?.failure) unpublished.inc();
      if (!hasEndedOnce) {
        if (status.attempt > Math.max(1, before.attempt)) retries.inc();
        if (ends) ended.inc({ state: status.state.toLowerCase() });
      }
      hasEndedOnce ||= ends;
      before = status;
    });
  };
  for (const job of jobs.all) follow(job);
  jobs.on('added', follow);
  return registry;
}

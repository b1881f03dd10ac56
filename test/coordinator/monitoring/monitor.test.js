// Metrics, health and the dashboard's routes, on real processes. The tests follow one history.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { status as codes } from '@grpc/grpc-js';
import { checkHealth } from '../../support/health.js';
import { halograph, until } from '../../support/processes.js';
import { parseMetrics } from '../../support/prometheus.js';
import { writeDataset } from '../../support/small-dataset.js';
import { StandingCluster, TOKEN } from '../../support/standing-cluster.js';

const headers = { authorization: `Bearer ${TOKEN}` };
let cluster;
let dataset;
let job;

before(async () => {
  cluster = await StandingCluster.start({ flags: ['--metrics', '127.0.0.1:0'] });
  dataset = writeDataset(cluster.folder);
});
after(() => cluster.stop());

const ask = (path, options = { headers }) => fetch(cluster.dashboard + path, options);
const metricsUrl = () => /Metrics at (\S+)/.exec(cluster.coordinator.stdout)[1];
const scrape = async () => parseMetrics(await (await fetch(metricsUrl())).text());

test('the metrics follow a job from the queue, and agree with its report', async () => {
  job = await cluster.client.submit('pagerank', dataset.folder, { workers: 2 });
  const waiting = await scrape();
  assert.equal(waiting('halograph_jobs_queued'), 1);
  assert.ok(waiting('halograph_queue_oldest_seconds') > 0);
  assert.equal(waiting('halograph_workers'), 0);

  await Promise.all([cluster.addWorker(['--memory-limit', '3Gi']), cluster.addWorker()]);
  const report = await job.save(join(cluster.folder, 'out'));
  const metric = await scrape();
  assert.equal(metric('halograph_jobs_queued') + metric('halograph_jobs_running'), 0);
  assert.equal(metric('halograph_jobs_ended_total', { state: 'succeeded' }), 1);
  assert.equal(metric('halograph_job_retries_total'), 0);
  assert.equal(metric('halograph_workers'), 2);
  assert.equal(metric('halograph_worker_memory_limit_bytes', { worker: 'worker-0' }), 3 * 2 ** 30);
  assert.equal(metric('halograph_job_phase_seconds_sum', { phase: 'plan' }), report.seconds.plan);
  assert.ok(report.haloBytes > 0);
  assert.equal(metric('halograph_halo_sent_bytes_total'), report.haloBytes);

  for (const { id: worker, seconds } of report.workers) {
    const computing = metric('halograph_worker_phase_seconds_total', { worker, phase: 'compute' });
    assert.ok(Math.abs(computing - seconds.compute) < 1e-3);
    assert.ok(
      Math.abs(metric('halograph_halo_wait_seconds_total', { worker }) - seconds.wait) < 1e-3,
    );
  }
});

test('all data needs the token, and the metrics port serves nothing else', async () => {
  const own = `api/jobs/${job.id}`;
  const routes = ['metrics', 'api/overview', own, `${own}/result?name=nodes.csv`, `${own}/cancel`];
  for (const path of routes) {
    const method = path.endsWith('cancel') ? 'POST' : 'GET';
    assert.equal((await ask(path, { method })).status, 401);
    assert.equal(
      (await ask(path, { method, headers: { authorization: 'Bearer no' } })).status,
      401,
    );
    assert.equal((await ask(path, { method, headers })).status, 200);
  }
  assert.equal((await ask('', {})).status, 200);
  assert.equal((await fetch(new URL('/api/overview', metricsUrl()))).status, 404);
});

test("a link downloads its own result, and no name reaches beyond a job's results", async () => {
  const { links, curves, report } = await (await ask(`api/jobs/${job.id}`)).json();
  assert.equal(curves[0].points.length, report.metrics.iterations);

  const saved = readFileSync(join(cluster.folder, 'out', 'nodes.csv'), 'utf8');
  assert.equal(await (await ask(links['nodes.csv'], {})).text(), saved);
  assert.equal((await ask(links['nodes.csv'].replace('nodes.csv', 'report.json'), {})).status, 403);
  for (const path of [`${job.id}/result?name=../job.json`, `${job.id}/cancel`, 'absent', '%zz']) {
    assert.equal((await ask(`api/jobs/${path}`)).status, 404);
  }
});

test('a lost worker is counted, and so is the retry', async () => {
  const options = { iterations: 100_000, tolerance: 0, damping: 0.9999 };
  const long = await cluster.client.submit('pagerank', dataset.folder, { options });
  await until('progress', async () => (await long.status()).progress?.done > 0);
  await cluster.killWorker(cluster.workers.get('worker-0'));
  await cluster.addWorker();
  await until('the retry', async () => (await long.status()).attempts === 2);
  await ask(`api/jobs/${long.id}/cancel`, { method: 'POST', headers });

  const metric = await scrape();
  assert.equal(metric('halograph_job_retries_total'), 1);
  assert.equal(metric('halograph_workers_left_total'), 1);
  assert.equal(metric('halograph_jobs_ended_total', { state: 'cancelled' }), 1);
  assert.throws(() => metric('halograph_worker_memory_bytes', { worker: 'worker-0' }));
});

test('a port that is taken ends the coordinator with the flag to change', async (context) => {
  const taken = createServer().listen(0, '127.0.0.1');
  context.after(() => taken.close());
  await once(taken, 'listening');

  const own = ['--listen', '127.0.0.1:0', '--store', join(cluster.folder, 'other')];
  const args = ['coordinator', ...own, '--dashboard', `127.0.0.1:${taken.address().port}`];
  const { status, stderr } = await halograph(args);
  assert.equal(status, 2);
  assert.match(stderr, /the port is taken\. Change --dashboard/);
});

test('a worker is ready only while it has a coordinator, and live throughout', async () => {
  const [, address] = /"address":"([^"]+)"/.exec(cluster.workers.get('worker-1').stderr);
  const check = (target, name) => checkHealth(target, name, { token: TOKEN });
  assert.equal(await check(cluster.address), 'SERVING');
  assert.equal(await check(address), 'SERVING');
  assert.equal(await checkHealth(address), codes.UNAUTHENTICATED);

  await cluster.killCoordinator();
  await until('the worker to notice', async () => (await check(address)) === 'NOT_SERVING');
  assert.equal(await check(address, 'liveness'), 'SERVING');
});

// The trial overlay and the example Job, as rendered, on the packed package. See
// docs/kubernetes.md.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { testInNamespaces } from '../../support/namespaces.js';
import { until } from '../../support/processes.js';
import { parseMetrics } from '../../support/prometheus.js';
import { readColumns, readNpy, scratchFolder } from '../../support/result-files.js';
import {
  allows,
  find,
  findKubectl,
  makeSecrets,
  objectsIn,
  pythonTool,
  render,
} from './manifests.js';
import { imagesFrom, installPackage } from './rehearsal/images.js';
import { succeed } from './rehearsal/pod.js';
import { Stage } from './rehearsal/stage.js';

const NODES = 10_000;
const DNS_LAG_MS = 3000;
const WORKERS = 'halograph-worker';
const COORDINATOR = 'halograph-coordinator';

/** The namespaces have no way out, so whatever needs a registry is fetched first. */
async function prepare() {
  const installed = scratchFolder();
  installPackage(installed);
  await Promise.all([imagesFrom(installed), findKubectl(), pythonTool('python')]);
  return { REHEARSAL_PACKAGE: installed };
}

const scrape = async ({ ip }) => (await fetch(`http://${ip}:7424/metrics`)).text();
const logsOf = ({ main }) =>
  main.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

function assertConfined(pod) {
  const proc = (name) => readFileSync(`/proc/${pod.main.pid()}/${name}`, 'utf8');
  assert.match(proc('status'), /^Uid:\s+[1-9]/m);
  assert.match(proc('status'), /^CapEff:\s+0+$/m);
  assert.match(proc('mounts'), /^\S+ \/ \S+ ro,/m);
}

/** Adds each open connection between pods to `seen`, and fails on one that a policy forbids. */
function checkConnections(stage, seen) {
  const roleOf = ({ metadata }) => metadata.labels['app.kubernetes.io/name'] ?? 'client';
  for (const server of stage.pods) {
    for (const { ip, port } of server.callers()) {
      const client = stage.pods.find((pod) => pod.ip === ip && pod !== server);
      if (!client) continue;

      const connection = `${roleOf(client)} to ${roleOf(server)}:${port}`;
      assert.ok(
        allows(stage.objects, client.metadata.labels, server.metadata.labels, port),
        connection,
      );
      seen.add(connection);
    }
  }
}

async function runExample(stage, coordinator, workers) {
  const uid = randomUUID();
  let job = await stage.startJob('halograph-example', uid);
  const seen = new Set();
  const watchUntil = (what, check) =>
    until(
      what,
      () =>
        sleep(100)
          .then(() => checkConnections(stage, seen))
          .then(check),
      300,
    );

  const isTraining = async () =>
    parseMetrics(await scrape(coordinator))('halograph_halo_exchanges_total') > 50;
  await watchUntil('training', () => !job.main.running || isTraining());
  for (const pod of [...workers, coordinator, job]) assertConfined(pod);
  for (const pod of [...workers, coordinator]) assert.ok(await pod.probe('livenessProbe'));

  // The new worker has a new address, and for a while its name still gives the old one.
  await Promise.all([workers[1], job].map((pod) => stage.remove(pod, 'SIGKILL')));
  job = await stage.startJob('halograph-example', uid);
  workers[1] = await stage.startReplica(WORKERS, 1, { named: false });
  await sleep(DNS_LAG_MS);
  stage.name(workers[1]);

  await watchUntil('the Job to end', () => !job.main.running);
  await succeed(job.main);
  for (const expected of [`client to ${COORDINATOR}:7420`, `${WORKERS} to ${WORKERS}:7421`]) {
    assert.ok(seen.has(expected), expected);
  }
  return join(job.volumes.tmp, 'results');
}

function checkReport(report, workers) {
  const byId = (a, b) => a.id.localeCompare(b.id);
  assert.deepEqual(
    report.workers.toSorted(byId).map(({ id, threads }) => [id, threads]),
    workers.map(({ metadata }) => [metadata.name, 1]),
  );
  assert.match(report.device, /^cpu \(/, 'the image has its compiled kernels');
  assert.equal(report.attempts, 2, report.interruptions.join('\n'));
  assert.ok(report.metrics.testAccuracy > 0.9);

  for (const pod of workers) {
    assert.ok(
      logsOf(pod).some(({ job, worker }) => job === report.job && worker === pod.metadata.name),
    );
  }
}

async function checkKafka(coordinator, results) {
  const output = await coordinator.exec('halograph', 'consume', '--topic', 'halograph-example');
  const rows = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const byNode = new Map(rows.map((row) => [row.node, row]));
  const { node: nodes } = readColumns(join(results, 'nodes.csv'));
  const { values, width } = readNpy(join(results, 'embeddings.npy'));

  assert.equal(rows.length, NODES);
  for (const [row, node] of nodes.entries()) {
    const expected = values.subarray(row * width, (row + 1) * width);
    assert.ok(
      expected.every((value, column) => value === Math.fround(byNode.get(node).embedding[column])),
    );
  }
}

async function checkMetrics(coordinator) {
  const exposition = await scrape(coordinator);
  const parse =
    'import sys, prometheus_client.parser as p; list(p.text_fd_to_metric_families(sys.stdin))';
  execFileSync(pythonTool('python'), ['-c', parse], { input: exposition });

  const metric = parseMetrics(exposition);
  assert.equal(metric('halograph_records_published_total'), NODES);
  assert.equal(metric('halograph_job_retries_total'), 1);
  assert.equal(metric('halograph_jobs_ended_total'), 1, "the Job's two pods share one job");
  assert.equal(metric('halograph_worker_memory_limit_bytes', { worker: `${WORKERS}-0` }), 2 ** 30);
}

/** As through `kubectl port-forward`. */
async function askDashboard({ objects }, { ip }, path) {
  const secret = (name, key) => atob(find(objects, 'Secret', name).data[key]).trim();
  const request = get(`https://${ip}:7422/${path}`, {
    servername: 'localhost',
    ca: secret('halograph-tls', 'ca.crt'),
    headers: { authorization: `Bearer ${secret('halograph-token', 'token')}` },
  });
  return text((await once(request, 'response'))[0]);
}

async function rehearse(stage) {
  const { replicas } = find(stage.objects, 'StatefulSet', WORKERS).spec;
  const [coordinator, , ...workers] = await Promise.all([
    stage.startReplica(COORDINATOR, 0),
    stage.startReplica('kafka', 0),
    ...Array.from({ length: replicas }, (_, ordinal) => stage.startReplica(WORKERS, ordinal)),
  ]);

  const results = await runExample(stage, coordinator, workers);
  const report = JSON.parse(readFileSync(join(results, 'report.json')));
  checkReport(report, workers);
  await checkKafka(coordinator, results);
  await checkMetrics(coordinator);

  // The coordinator's successor finds the job on its volume, and the workers find the successor.
  assert.equal(await stage.remove(coordinator, 'SIGTERM'), 0);
  const successor = await stage.startReplica(COORDINATOR, 0);
  const view = JSON.parse(await askDashboard(stage, successor, `api/jobs/${report.job}`));
  assert.equal(view.curves[0].points.length, report.metrics.epochs);
  assert.match(await askDashboard(stage, successor, ''), /<title>Halograph/);

  // Scaling up is one more pod from the same template.
  workers.push(await stage.startReplica(WORKERS, replicas));
  await Promise.all(workers.map((pod) => pod.becomeReady()));
  await successor.exec('halograph', 'generate', 'mesh', '--nodes', '100');
  const scaled = JSON.parse(await successor.exec('halograph', 'run', 'fastrp', 'mesh', '--json'));
  assert.equal(scaled.workers.length, replicas + 1);

  for (const pod of workers) assert.equal(await stage.remove(pod, 'SIGTERM'), 0);
}

testInNamespaces(
  'the example Job reaches Kafka though a worker is replaced, and the cluster restarts and scales',
  {
    file: import.meta.filename,
    needs: 'setpriv --reuid=1 true',
    asRoot: true,
    seconds: 900,
    prepare,
  },
  async (context) => {
    const texts = [await render('overlays/trial'), await render('example'), makeSecrets()];
    const images = await imagesFrom(process.env.REHEARSAL_PACKAGE);
    const stage = new Stage(context, texts.flatMap(objectsIn), images);

    try {
      await rehearse(stage);
    } catch (error) {
      for (const { metadata, main } of stage.pods) {
        console.error(`--- ${metadata.name}\n${main?.stderr.slice(-2000)}`);
      }
      throw error;
    } finally {
      const running = stage.pods.filter(({ main }) => main?.running);
      await Promise.all(running.map((pod) => pod.signal('SIGKILL')));
    }
  },
);

// A coordinator and workers that share no disk with it, reached only through gRPC.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import fc from 'fast-check';
import { connect } from '../../dist/client-sdk/index.js';
import { parseAddress } from '../../dist/gpu-worker/rpc/address.js';
import { Channel } from '../../dist/gpu-worker/rpc/channel.js';
import { writeGraph } from '../../dist/gpu-worker/storage/graph-file.js';
import { definitionOf } from '../../dist/proto/codec.js';
import { descriptors } from '../../dist/proto/generated/v1.js';
import { assertClose } from '../support/matrices.js';
import { halograph, until } from '../support/processes.js';
import { readNpy } from '../support/result-files.js';
import { awkwardGraph } from '../support/sample-graphs.js';
import { propagated, writeDataset } from '../support/small-dataset.js';
import { progressOf, StandingCluster, TOKEN } from '../support/standing-cluster.js';

const LIMITS = ['--max-nodes', 500, '--max-upload', '1M', '--max-width', 1000, '--max-queue', 2];
const METHODS = Object.keys(descriptors)
  .filter((name) => descriptors[name].methods && name !== 'Halo')
  .flatMap((service) => Object.values(definitionOf(service)));

let cluster;
let dataset;
let spec;

before(async () => {
  cluster = await StandingCluster.start({ flags: LIMITS });
  dataset = writeDataset(cluster.folder);
});
after(() => cluster.stop());

const submit = (options, { folder } = dataset) =>
  cluster.client.submit('propagate', folder, options);
const blobs = () => readdirSync(join(cluster.store, 'blobs'));

/** Sends these bytes as a call's only message, and gives the status that ends the call. */
async function rawCall(channel, { path }, bytes) {
  const same = (each) => each;
  const call = channel.client.makeBidiStreamRequest(path, same, same, channel.metadata);
  call.on('error', () => {}).resume();
  call.end(Buffer.from(bytes));
  return new Promise((resolve) => call.on('status', resolve));
}

function channelWith(context, token) {
  const channel = new Channel('the coordinator', parseAddress(cluster.address), { token });
  context.after(() => channel.close());
  return channel;
}

async function upload(bytes, id = createHash('sha256').update(bytes).digest('hex')) {
  await cluster.rpc.blobs.write('Upload', [
    { id, chunk: { data: bytes, totalBytes: bytes.length } },
  ]);
  return id;
}

test('a job waits visibly for workers, and runs when they join', async () => {
  const job = await submit({ workers: 2 });
  const waiting = progressOf(job, ({ phase }) => phase === 'waiting');
  const out = join(cluster.folder, 'out');
  const saved = job.save(out);
  assert.equal((await waiting).detail, 'Waiting for 2 workers, with 0 connected');

  await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  await saved;
  assertClose(readNpy(join(out, 'embeddings.npy')).values, propagated(dataset, 2));
  ({ spec } = JSON.parse(readFileSync(join(cluster.store, 'jobs', job.id, 'job.json'))));
});

test('a graph and its layout are stored once, and a job takes every worker', async () => {
  const before = blobs();
  const report = await (await submit({ options: { hops: 1 } })).wait();

  assert.deepEqual(blobs(), before);
  assert.deepEqual([report.partition.reused, report.workers.length], [true, 2]);
});

test('submitting an id again gives the same job, and with other options an error', async () => {
  const send = (change) =>
    cluster.rpc.jobs.call('Submit', { jobId: 'twice', spec: { ...spec, ...change } });
  const [first, second] = await Promise.all([send(), send()]);
  assert.equal(first.submittedAt, second.submittedAt);

  await assert.rejects(send({ seed: 9 }), /exists with other inputs/);
  await (await cluster.client.job('twice')).wait();
});

test('cancelling frees the workers for the next job', async () => {
  const endless = await submit({ options: { hops: 1e9 } });
  const computing = progressOf(endless, ({ phase }) => phase === 'hops');
  const ended = assert.rejects(endless.wait(), { code: 'cancelled' });
  await computing;

  const queued = [await submit(), await submit()];
  await assert.rejects(submit(), { code: 'exhausted', message: /queue holds 2 jobs/ });
  await queued[1].cancel();

  await endless.cancel();
  await ended;
  assert.equal((await queued[0].wait()).attempts, 1);
  assert.equal((await queued[1].status()).state, 'cancelled');
});

test('every call of every service refuses a missing or wrong token', async (context) => {
  assert.ok(METHODS.length >= 13);
  for (const token of [undefined, `${TOKEN}x`]) {
    const channel = channelWith(context, token);
    for (const method of METHODS) {
      assert.equal((await rawCall(channel, method, [])).code, 16, method.path);
    }
  }
  await assert.rejects(connect(cluster.address, { token: 'wrong' }), { code: 'denied' });
  assert.ok(!cluster.coordinator.stderr.includes(TOKEN));
});

test('a graph, a matrix or a file over its limit is refused before it is stored', async () => {
  const before = blobs();
  const refusal = (flag) => ({ code: 'exhausted', message: new RegExp(flag) });

  await assert.rejects(
    submit({}, writeDataset(cluster.folder, { nodes: 501 })),
    refusal('--max-nodes'),
  );
  await assert.rejects(
    submit({}, writeDataset(cluster.folder, { width: 1001 })),
    refusal('--max-width'),
  );
  await assert.rejects(upload(Buffer.alloc(1_000_001)), refusal('--max-upload'));
  assert.deepEqual(blobs(), before);

  // The coordinator does not rely on the client's own check.
  const wide = { ...spec, method: 'fastrp', optionsJson: '{"dimensions": 1001}' };
  await assert.rejects(
    cluster.rpc.jobs.call('Submit', { jobId: 'wide', spec: wide }),
    refusal('--max-width'),
  );
});

test('no name in a request reaches a file outside its own place', async () => {
  const { jobs, blobs: store } = cluster.rpc;
  writeFileSync(join(cluster.folder, 'private'), 'not for clients');
  const refused = (attempt) => assert.rejects(attempt, { code: 'bad-input' });
  const outside = '../../private';

  await refused(store.call('Find', { id: outside }));
  await refused(upload(Buffer.from('planted'), outside));
  await refused(upload(Buffer.from('planted'), spec.dataset.graph));
  await refused(jobs.call('Submit', { jobId: outside, spec }));
  await refused(jobs.call('Submit', { jobId: 'a', spec: { ...spec, model: outside } }));
  await refused(jobs.call('Submit', { jobId: 'a', spec: { ...spec, method: outside } }));
  for (const name of ['../job.json', `../../${outside}`]) {
    await refused(jobs.read('ReadResult', { jobId: 'twice', name }).next());
  }
  assert.equal(readFileSync(join(cluster.folder, 'private'), 'utf8'), 'not for clients');
});

test('a worker of an attempt that is over can neither read nor write', async (context) => {
  const workers = channelWith(context, TOKEN).service('Workers');
  const task = { jobId: 'twice', attempt: 1, rank: 0 };
  const chunk = { data: Buffer.from('late'), totalBytes: 4 };

  await assert.rejects(workers.read('GetFile', { task, role: 'shard' }).next(), /attempt is over/);
  await assert.rejects(
    workers.write('PutFile', [{ file: { task, role: 'checkpoint' }, chunk }]),
    /attempt is over/,
  );
});

test('malformed messages and graphs end their own call or job, and no process', async (context) => {
  const channel = channelWith(context, TOKEN);
  const noise = fc.sample(fc.uint8Array({ maxLength: 12 }), { seed: 1, numRuns: 12 });
  for (const method of METHODS) {
    for (const bytes of [[], [10, 0], [18, 0], ...noise]) await rawCall(channel, method, bytes);
  }

  const graph = awkwardGraph(dataset.nodes);
  graph.targets[graph.targets.length - 1] = 1e9;
  writeGraph(join(cluster.folder, 'broken'), graph);
  const broken = {
    ...spec.dataset,
    graph: await upload(readFileSync(join(cluster.folder, 'broken'))),
  };

  // One worker reads the stored graph itself. For two, the coordinator reads it.
  for (const workers of [1, 2]) {
    const jobId = `broken-${workers}`;
    await cluster.rpc.jobs.call('Submit', { jobId, spec: { ...spec, workers, dataset: broken } });
    await assert.rejects((await cluster.client.job(jobId)).wait(), {
      code: 'bad-input',
      message: /damaged/,
    });
  }
  assert.equal((await (await submit()).wait()).workers.length, 2);
});

test('a second coordinator cannot share the store', async () => {
  const second = await halograph([
    'coordinator',
    '--listen',
    '127.0.0.1:0',
    '--store',
    cluster.store,
  ]);
  assert.equal(second.status, 2);
  assert.match(
    second.stderr,
    new RegExp(`in use by another coordinator \\(process ${cluster.coordinator.pid} `),
  );
});

test('a job that was acknowledged outlives a killed coordinator', async () => {
  const job = await submit({ workers: 3 });
  const finished = job.wait();
  await cluster.killCoordinator();
  await cluster.startCoordinator();
  await until('the workers to rejoin', async () => (await cluster.members()).length === 2);

  // The newcomer has twice the threads, and so gets about twice the rows.
  await cluster.addWorker(['--threads', 2]);
  const [large, ...small] = (await finished).workers.map(({ rows }) => rows);
  assert.equal(small.length, 2);
  assert.ok(small.every((rows) => large > 1.4 * rows));
  assert.equal((await (await cluster.client.job('twice')).status()).state, 'succeeded');
});

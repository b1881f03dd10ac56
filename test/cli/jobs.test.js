// A standing cluster seen from outside: the jobs command, and what a request cannot make it do.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { halograph } from '../support/processes.js';
import { readNpy, scratchFolder } from '../support/result-files.js';
import { writeDataset } from '../support/small-dataset.js';
import { StandingCluster, TOKEN } from '../support/standing-cluster.js';

/** Stands where a broker might, counts its callers and hangs up on them. */
async function decoy() {
  const server = createServer((socket) => {
    server.calls++;
    socket.resetAndDestroy();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(server, { calls: 0, broker: `127.0.0.1:${server.address().port}` });
}

describe('a standing cluster', () => {
  const { graph, edges } = writeDataset(scratchFolder());
  let allowed;
  let cluster;
  let done;

  before(async () => {
    allowed = await decoy();
    cluster = await StandingCluster.start({ workers: 1, flags: ['--kafka', allowed.broker] });
    done = await cluster.client.submit('fastrp', graph, { id: 'done', name: 'two\nlines' });
    await done.wait();
  });
  after(() => cluster.stop());

  const jobs = (...args) =>
    halograph(['jobs', ...args, '--coordinator', cluster.address], {
      env: { HALOGRAPH_TOKEN: TOKEN },
    });

  it('lists, shows, cancels, watches and deletes jobs', async () => {
    await cluster.client.submit('pagerank', graph, { id: 'stuck', workers: 5 });
    const lines = (await jobs('list')).stdout.trimEnd().split('\n');
    assert.match(lines[1], /^done +fastrp +succeeded +\S+Z +two\\nlines$/);
    assert.match(lines[2], /^stuck +pagerank +queued/);
    assert.match((await jobs('status', 'stuck')).stdout, /Progress +Waiting for 5 workers/);

    const { state, error } = JSON.parse((await jobs('cancel', 'stuck', '--json')).stdout);
    assert.deepEqual([state, error.message], ['cancelled', 'Job stuck was cancelled.']);
    assert.equal((await jobs('watch', 'stuck')).status, 1);

    assert.equal((await jobs('delete', 'stuck')).status, 0);
    await assert.rejects(cluster.client.job('stuck'), /no job "stuck"/);
  });

  it('fetches results', async () => {
    const out = scratchFolder();
    assert.match((await jobs('fetch', 'done', '--out', out)).stdout, /^fastrp ran on/);
    assert.equal(readNpy(join(out, 'embeddings.npy')).rows, new Set(edges.flat()).size);
  });

  it('connects to no broker that its operator has not allowed, whatever the call', async () => {
    const stranger = await decoy();
    const kafka = { brokers: [allowed.broker, stranger.broker], topic: 'topic' };
    const { spec } = JSON.parse(readFileSync(join(cluster.store, 'jobs', 'done', 'job.json')));
    const refusal = { code: 'bad-input', message: /may not connect to/ };

    await assert.rejects(cluster.client.submit('fastrp', graph, { kafka }), refusal);
    const request = { jobId: 'raw', spec: { ...spec, kafka } };
    await assert.rejects(cluster.rpc.jobs.call('Submit', request), refusal);
    await assert.rejects(done.publish(kafka), refusal);
    assert.deepEqual([stranger.calls, allowed.calls], [0, 0]);
  });

  it('refuses a job whose broker is out of reach, before the graph is read', async () => {
    const submitting = cluster.client.submit('fastrp', 'no-such-file', { kafka: { topic: 'a' } });
    await assert.rejects(submitting, { code: 'unavailable', message: /Cannot reach Kafka at 127/ });
    assert.ok(allowed.calls > 0);
  });

  it('keeps results that could not be published', async () => {
    const { status, stderr } = await jobs('publish', 'done', '--topic', 'a');
    assert.equal(status, 1);
    assert.match(stderr, /Cannot reach Kafka.*results are stored/);

    const { state, publication } = await done.status();
    assert.deepEqual([state, publication.state], ['succeeded', 'failed']);
    assert.match((await done.save(scratchFolder())).notes.at(-1), /not published/);
  });

  it('loads no code that a request names', async () => {
    const [file, mark] = ['method.mjs', 'loaded'].map((name) => join(cluster.folder, name));
    writeFileSync(file, `(await import('node:fs')).writeFileSync(${JSON.stringify(mark)}, '');`);

    await assert.rejects(cluster.client.submit(file, graph), /has not been loaded/);
    const submitting = cluster.client.submit('acme.method', graph, { methodFiles: [file] });
    await assert.rejects(submitting, /has not been loaded/);
    assert.ok(!existsSync(mark));
  });
});

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { findPeers } from '../../dist/gpu-worker/halo/find-peers.js';

const never = new AbortController().signal;

async function closedPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('a named peer is waited for until it answers', async (context) => {
  const port = await closedPort();
  const found = findPeers([`localhost:${port}`], 600, never).then(() => 'found');
  assert.equal(await Promise.race([found, sleep(300, 'waiting')]), 'waiting');

  const server = createServer().listen(port, '127.0.0.1');
  context.after(() => server.close());
  await found;
});

test('the wait ends with its time or its task, and an IP address needs none', async () => {
  const port = await closedPort();
  await findPeers([`localhost:${port}`], 0.1, never);
  await findPeers([`127.0.0.1:${port}`], 600, never);
  await assert.rejects(findPeers([`localhost:${port}`], 600, AbortSignal.timeout(50)));
});

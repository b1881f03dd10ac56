import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { COORDINATOR_SETTINGS } from '../../dist/coordinator/settings.js';
import { usableThreads } from '../../dist/gpu-worker/resources.js';
import { grpcTarget, parseAddress } from '../../dist/gpu-worker/rpc/address.js';
import { checkDialling, checkListening } from '../../dist/gpu-worker/rpc/security.js';
import { resolveSettings } from '../../dist/gpu-worker/setting.js';
import { scratchFolder } from '../support/result-files.js';

test('a flag wins over its variable, which wins over the default', () => {
  const environment = { HALOGRAPH_MAX_NODES: '5', HALOGRAPH_MAX_UPLOAD: '1.5Gi' };
  const settings = resolveSettings(COORDINATOR_SETTINGS, { maxNodes: '7' }, environment);

  assert.equal(settings.maxNodes, 7);
  assert.equal(settings.maxUpload, 1.5 * 2 ** 30);
  assert.equal(settings.listen, '127.0.0.1:7420');
});

test('a bad setting is named as it was given', () => {
  const resolve = (flags, environment) => () =>
    resolveSettings(COORDINATOR_SETTINGS, flags, environment);
  assert.throws(resolve({ maxQueue: '0' }, {}), /--max-queue is "0"/);
  assert.throws(resolve({}, { HALOGRAPH_MAX_STORE: 'lots' }), /HALOGRAPH_MAX_STORE is "lots"/);
});

test("a container's CPU quota caps the threads", () => {
  const cgroup = scratchFolder();
  writeFileSync(join(cgroup, 'cpu.max'), '150000 100000\n');
  assert.equal(usableThreads(cgroup), 1);

  writeFileSync(join(cgroup, 'cpu.max'), 'max 100000\n');
  assert.equal(usableThreads(cgroup), availableParallelism());
});

test('an address is a host and a port, and never a socket path', () => {
  assert.deepEqual(parseAddress('[::1]:80'), { host: '::1', port: 80 });
  assert.equal(grpcTarget(parseAddress('unix:80')), 'dns:unix:80');
  for (const text of ['unix:/a/b', 'dns:///a', 'a:65536', '', 'a b', '[a]:1']) {
    assert.throws(() => parseAddress(text), /not an address/);
  }
});

test('leaving loopback takes a token and TLS, or saying that it is insecure', () => {
  const token = 'sixteen-or-more-characters';
  const tls = { cert: 'c', key: 'k' };
  const open = parseAddress('0.0.0.0');

  for (const security of [{}, { token }, { tls }]) {
    assert.throws(() => checkListening(open, security), /needs a token.*--insecure/);
  }
  checkListening(open, { token, tls });
  checkListening(open, { insecure: true });
  checkListening(parseAddress('127.0.0.1'), {});

  assert.throws(() => checkListening(open, { token: 'short', tls }), /fewer than 16/);
  assert.throws(() => checkDialling(parseAddress('127.0.0.1.invalid'), { token }), /without TLS/);
});

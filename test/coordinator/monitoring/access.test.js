import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Access } from '../../../dist/coordinator/monitoring/access.js';

test('without a token, only pages of this machine are answered', () => {
  const check = (headers, security = {}) => new Access(security).check({ headers });
  for (const host of ['127.0.0.1:7422', 'localhost', '[::1]:7422']) {
    check({ host, origin: `http://${host}` });
  }
  check({ host: 'head.example:7422' }, { insecure: true });

  assert.throws(() => check({ host: 'rebound.example:7422' }), { status: 403 });
  for (const origin of ['https://other.example', 'http://localhost:1', 'null']) {
    assert.throws(() => check({ host: 'localhost:7422', origin }), { status: 403 });
  }
});

test('a pass opens one path, on one coordinator, until it expires', () => {
  const access = new Access({});
  const pass = access.passFor('job/nodes.csv');
  access.checkPass('job/nodes.csv', pass);

  const expired = access.passFor('job/nodes.csv', Date.now() - 1);
  for (const bad of [expired, `9${expired}`, 'NaN.', new Access({}).passFor('job/nodes.csv')]) {
    assert.throws(() => access.checkPass('job/nodes.csv', bad), { status: 403 });
  }
  assert.throws(() => access.checkPass('job/embeddings.npy', pass), { status: 403 });
});

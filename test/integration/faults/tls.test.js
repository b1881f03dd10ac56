// A cluster on mutual TLS, with certificates made as docs/cluster.md makes them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { Connection } from '../../../dist/client-sdk/connection.js';
import { parseAddress } from '../../../dist/gpu-worker/rpc/address.js';
import { Channel } from '../../../dist/gpu-worker/rpc/channel.js';
import { RpcServer } from '../../../dist/gpu-worker/rpc/server.js';
import { assertClose } from '../../support/matrices.js';
import { halograph } from '../../support/processes.js';
import { readNpy, scratchFolder } from '../../support/result-files.js';
import { propagated, writeDataset } from '../../support/small-dataset.js';
import { StandingCluster, TOKEN } from '../../support/standing-cluster.js';

function makeCertificates(hosts = 'DNS:localhost,IP:127.0.0.1') {
  const folder = scratchFolder();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1';
  const openssl = (words) =>
    execFileSync('openssl', `${request} ${words}`.split(' '), { cwd: folder, stdio: 'pipe' });
  openssl('-subj /CN=halograph-ca -keyout ca.key -out ca.pem');
  openssl(
    '-subj /CN=halograph -CA ca.pem -CAkey ca.key -keyout key.pem -out cert.pem ' +
      `-addext basicConstraints=CA:FALSE -addext subjectAltName=${hosts}`,
  );

  const names = ['ca', 'cert', 'key'];
  const pathOf = (name) => join(folder, `${name}.pem`);
  return {
    flags: names.flatMap((name) => [`--tls-${name}`, pathOf(name)]),
    tls: Object.fromEntries(names.map((name) => [name, readFileSync(pathOf(name))])),
  };
}

const { flags, tls } = makeCertificates();
let cluster;

before(async () => {
  const mutual = [...flags, '--tls-mutual'];
  cluster = await StandingCluster.start({ workers: 2, tls, flags: mutual, workerFlags: mutual });
});
after(() => cluster.stop());

test('a job runs over mutual TLS, from the client and between workers', async () => {
  const dataset = writeDataset(cluster.folder);
  const out = join(cluster.folder, 'out');
  const args = ['run', 'propagate', dataset.folder, '--coordinator', cluster.address, '--out', out];
  const { status, stdout, stderr } = await halograph([...args, ...flags, '--json'], {
    env: { HALOGRAPH_TOKEN: TOKEN },
  });

  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stderr, /Warning/);
  assert.ok(JSON.parse(stdout).haloBytes > 0);
  assertClose(readNpy(join(out, 'embeddings.npy')).values, propagated(dataset, 2));
});

const other = makeCertificates().tls;
const STRANGERS = {
  'without TLS': [{ token: TOKEN }, 'unavailable'],
  'without a certificate': [{ token: TOKEN, tls: { ca: tls.ca } }, 'unavailable'],
  "with another authority's certificate": [
    { token: TOKEN, tls: { ...other, ca: tls.ca } },
    'unavailable',
  ],
  'that trusts another authority': [{ token: TOKEN, tls: { ...tls, ca: other.ca } }, 'unavailable'],
  'with a certificate and no token': [{ tls }, 'denied'],
};

for (const [name, [security, code]] of Object.entries(STRANGERS)) {
  test(`a caller ${name} gets nothing from the coordinator or a worker`, async (context) => {
    const connection = new Connection(cluster.address, security, 0);
    context.after(() => connection.close());
    await assert.rejects(connection.cluster.call('Describe', {}), { code });

    const [worker] = cluster.workers.values();
    const { address } = JSON.parse(
      worker.stderr.split('\n').find((line) => line.includes('"joined"')),
    );
    const channel = new Channel('the worker', parseAddress(address), security);
    context.after(() => channel.close());
    await assert.rejects(channel.service('Halo').read('Pull', {}).next(), { code });
  });
}

test('a server whose certificate is for another host is not trusted', async (context) => {
  const misnamed = { tls: makeCertificates('DNS:halograph').tls };
  const server = new RpcServer(misnamed);
  const { port } = await server.listen({ host: '127.0.0.1', port: 0 });
  const connection = new Connection(`127.0.0.1:${port}`, misnamed, 0);
  context.after(() => server.close().then(() => connection.close()));

  await assert.rejects(connection.cluster.call('Describe', {}), /does not match certificate/);
});

test('a worker with the wrong token exits and says why', async () => {
  const env = { HALOGRAPH_TOKEN: 'another-clusters-token' };
  const { status, stderr } = await halograph(
    ['worker', '--coordinator', cluster.address, ...flags],
    { env },
  );
  assert.equal(status, 1);
  assert.match(stderr, /Refused by the coordinator.*token is wrong/);
});

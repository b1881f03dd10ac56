import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import kafkajs from 'kafkajs';
import { consume, run } from '../../../dist/client-sdk/index.js';
import { freePort } from '../../../scripts/kafka/broker.js';
import { halograph, until } from '../../support/processes.js';
import { scratchFolder } from '../../support/result-files.js';
import { writeDataset } from '../../support/small-dataset.js';
import { StandingCluster, TOKEN } from '../../support/standing-cluster.js';
import { asAdmin, assertMatchesFiles, collect, kcat, ring } from './support.js';

export const PASSWORD = 'correct-horse-battery';
const sasl = { mechanism: 'plain', username: 'ada', password: PASSWORD };

/** A graph that fails the test if anything starts to read it. */
const unread = { [Symbol.iterator]: () => assert.fail('the graph was read') };

function textUnder(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, 'latin1'));
}

export function securitySuite(world) {
  const refusal = (kafka) => run('fastrp', unread, { kafka, out: scratchFolder() });

  it('logs in by SASL PLAIN, past a broker in the list that is down', async () => {
    const brokers = [`127.0.0.1:${await freePort()}`, world.broker.addresses.LOGIN];
    const kafka = { brokers, sasl, topic: 'login' };
    const out = scratchFolder();
    await run('fastrp', ring(50), { kafka, out });
    assertMatchesFiles(await collect(consume(kafka)), out);
  });

  it('refuses a wrong password, an unknown authority and a missing login, before reading', async () => {
    const { LOGIN, SECURE } = world.broker.addresses;
    const wrong = { ...sasl, password: 'wrong-secret' };
    await assert.rejects(refusal({ brokers: LOGIN, sasl: wrong, topic: 't' }), (error) => {
      assert.match(error.message, /refused the login/);
      assert.doesNotMatch(error.stack + JSON.stringify(error), /wrong-secret/);
      return error.code === 'denied';
    });
    await assert.rejects(refusal({ brokers: SECURE, tls: true, topic: 't' }), /--kafka-tls-ca/);
    await assert.rejects(refusal({ brokers: LOGIN, topic: 't' }), /TLS and SASL settings/);
    await assert.rejects(refusal({ brokers: SECURE, topic: 't' }), /TLS and SASL settings/);
  });

  it('refuses a topic that the user may see but not write to, and writes nothing', async () => {
    const { AclResourceTypes, ResourcePatternTypes, AclOperationTypes, AclPermissionTypes } =
      kafkajs;
    const readOnly = {
      resourceType: AclResourceTypes.TOPIC,
      resourceName: 'guarded',
      resourcePatternType: ResourcePatternTypes.PREFIXED,
      principal: 'User:ada',
      host: '*',
      operation: AclOperationTypes.READ,
      permissionType: AclPermissionTypes.ALLOW,
    };
    await asAdmin(world.brokers, async (admin) => {
      await admin.createTopics({ topics: [{ topic: 'guarded' }], waitForLeaders: false });
      await admin.createAcls({ acl: [readOnly] });
      await until('the rule', async () => (await admin.describeAcls(readOnly)).resources.length);
    });

    const kafka = { brokers: world.broker.addresses.LOGIN, sasl, topic: 'guarded' };
    await assert.rejects(refusal(kafka), { code: 'denied', message: /write to topic "guarded"/ });
    assert.deepEqual(await kcat(world.brokers, 'guarded'), []);
  });

  it("uses a standing cluster's own SCRAM and TLS settings, and shows the password nowhere", async () => {
    const folder = scratchFolder();
    const secret = join(scratchFolder(), 'password');
    writeFileSync(secret, `${PASSWORD}\n`);
    const flags = [
      ...['--kafka', world.broker.addresses.SECURE, '--kafka-tls-ca', world.broker.certificate],
      ...['--kafka-sasl', 'scram-sha-512', '--kafka-username', 'ada'],
      ...['--kafka-password-file', secret],
    ];
    const both = [...flags, '--log-level', 'debug'];
    const cluster = await StandingCluster.start({ workers: 1, flags: both, workerFlags: both });

    try {
      const env = { HALOGRAPH_TOKEN: TOKEN, HALOGRAPH_COORDINATOR: cluster.address };
      const shown = [];
      const succeed = async (...args) => {
        const { status, stdout, stderr } = await halograph(args, { env });
        assert.equal(status, 0, stderr);
        shown.push(stdout, stderr);
        return stdout;
      };

      const out = join(folder, 'out');
      const { graph } = writeDataset(folder);
      await succeed('run', 'fastrp', graph, '--id', 'safe', '--topic', 'secure', '--out', out);
      assert.match(
        await succeed('jobs', 'publish', 'safe', '--topic', 'again'),
        /again \(complete/,
      );
      const lines = (await succeed('consume', '--topic', 'again', ...flags)).trim().split('\n');
      assertMatchesFiles(
        lines.map((line) => JSON.parse(line)),
        out,
      );

      await succeed('jobs', 'list', '--json');
      const logs = [cluster.coordinator, ...cluster.workers.values()].map(({ stderr }) => stderr);
      const everything = [...shown, ...logs, ...textUnder(out), ...textUnder(cluster.store)];
      assert.ok(!everything.join().includes(PASSWORD));

      // The coordinator's permission does not stand in for a worker's.
      await cluster.killWorker([...cluster.workers.values()][0]);
      cluster.workerFlags = [];
      await cluster.addWorker();
      const job = await cluster.client.submit('fastrp', graph, { kafka: { topic: 'secure' } });
      await assert.rejects(job.wait(), /A worker was started without Kafka/);
    } finally {
      await cluster.stop();
    }
  });
}

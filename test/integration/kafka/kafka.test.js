// The suites that can share one broker. It has a plain listener, and two that need a login.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe } from 'node:test';
import { startCluster } from '../../../dist/client-sdk/index.js';
import { Broker } from '../../../scripts/kafka/broker.js';
import { scratchFolder } from '../../support/result-files.js';
import { consumingSuite } from './consuming.js';
import { examplesSuite } from './examples.js';
import { publishingSuite } from './publishing.js';
import { PASSWORD, securitySuite } from './security.js';
import { runProgram } from './support.js';

const MODULES = 'org.apache.kafka.common.security';

async function startBroker(folder) {
  const [key, cert, store] = ['key.pem', 'cert.pem', 'store.pem'].map((name) => join(folder, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker'.split(' ');
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  await runProgram('openssl', [...request, ...names, '-keyout', key, '-out', cert]);
  writeFileSync(store, Buffer.concat([readFileSync(key), readFileSync(cert)]));

  const broker = await Broker.start(folder, {
    listeners: { LOGIN: 'SASL_PLAINTEXT', SECURE: 'SASL_SSL' },
    formatFlags: ['--add-scram', `SCRAM-SHA-512=[name=ada,password=${PASSWORD}]`],
    properties: {
      'listener.name.login.sasl.enabled.mechanisms': 'PLAIN',
      'listener.name.login.plain.sasl.jaas.config': `${MODULES}.plain.PlainLoginModule required user_ada="${PASSWORD}";`,
      'listener.name.secure.sasl.enabled.mechanisms': 'SCRAM-SHA-512',
      'listener.name.secure.scram-sha-512.sasl.jaas.config': `${MODULES}.scram.ScramLoginModule required;`,
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': store,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS',
      'allow.everyone.if.no.acl.found': true,
      'log.cleaner.backoff.ms': 200,
    },
  });
  return Object.assign(broker, { certificate: cert });
}

describe('with a real broker', { timeout: 600_000 }, () => {
  const world = {};
  before(async () => {
    world.broker = await startBroker(scratchFolder());
    world.brokers = world.broker.address;
    world.cluster = await startCluster({ workers: 2, kafka: { brokers: world.brokers } });
  });
  after(() => Promise.all([world.cluster?.close(), world.broker?.stop()]));

  describe('publishing', () => publishingSuite(world));
  describe('consuming', () => consumingSuite(world));
  describe('security', () => securitySuite(world));
  describe('the examples', () => examplesSuite(world));
});

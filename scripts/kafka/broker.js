// A single-node Apache Kafka in KRaft mode, on loopback, for development and tests.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { kafkaClasspath } from './distribution.js';

const HOST = '127.0.0.1';
const START_SECONDS = 180;
const LOG_KEPT = 20_000;

const JAVA_FLAGS = [
  '-Xmx512m',
  '-XX:+UseSerialGC',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
  '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
];

/** Runs one of Kafka's classes. */
export async function java(args, flags = []) {
  const all = [...JAVA_FLAGS, ...flags, '-cp', await kafkaClasspath(), ...args];
  const child = spawn('java', all, { stdio: ['ignore', 'pipe', 'pipe'] });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);

  const handle = { child, output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      handle.output = (handle.output + text).slice(-LOG_KEPT);
    });
  }
  handle.ended = once(child, 'close')
    .then(([status]) => status)
    .catch(() => Promise.reject(new Error('A local Kafka needs Java 17 or later. Install it.')))
    .finally(() => process.off('exit', kill));
  return handle;
}

/** The given port if it is free, or by default any that is. */
export async function freePort(wanted = 0) {
  const server = createServer().listen(wanted, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export class Broker {
  /**
   * @param folder - for its data; one that an earlier broker left is taken up
   * @param options.listeners - further ones, as a security protocol by name
   * @param options.advertised - by listener, an address for clients other than its own
   * @param options.properties - added to its configuration
   * @param options.formatFlags - for `kafka-storage format`, such as `--add-scram`
   * @param options.javaFlags - by default, those that start it soonest
   */
  static async start(folder, { port, listeners = {}, ...options } = {}) {
    const broker = Object.assign(new Broker(), {
      folder,
      properties: {},
      formatFlags: [],
      javaFlags: ['-XX:TieredStopAtLevel=1'],
      protocols: { PLAINTEXT: 'PLAINTEXT', CONTROLLER: 'PLAINTEXT', ...listeners },
      /** HOST:PORT by listener. */
      addresses: {},
      ...options,
    });
    for (const name of Object.keys(broker.protocols)) {
      broker.addresses[name] = `${HOST}:${await freePort(name === 'PLAINTEXT' ? port : 0)}`;
    }

    await broker.#configure();
    await broker.resume();
    return broker;
  }

  get address() {
    return this.addresses.PLAINTEXT;
  }

  /** Starts the process, at first or after `stop`, and resolves when it is serving. */
  async resume() {
    const server = await java(['kafka.Kafka', this.#configuration], this.javaFlags);
    this.process = server;

    await new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`Kafka did not start:\n${server.output}`));
      setTimeout(fail, 1000 * START_SECONDS).unref();
      server.ended.then(fail, reject);
      server.child.stderr.on('data', () => {
        if (server.output.includes('Kafka Server started')) resolve();
      });
    });
  }

  async stop(signal = 'SIGKILL') {
    this.process.child.kill(signal);
    await this.process.ended;
  }

  get #configuration() {
    return join(this.folder, 'server.properties');
  }

  async #configure() {
    const data = join(this.folder, 'data');
    const joined = (table, separator) =>
      Object.entries(table).map(([name, value]) => name + separator + value);
    const properties = {
      'process.roles': 'broker,controller',
      'node.id': 1,
      'controller.quorum.voters': `1@${this.addresses.CONTROLLER}`,
      'controller.listener.names': 'CONTROLLER',
      'inter.broker.listener.name': 'PLAINTEXT',
      listeners: joined(this.addresses, '://'),
      'advertised.listeners': joined({ ...this.addresses, ...this.advertised }, '://'),
      'listener.security.protocol.map': joined(this.protocols, ':'),
      'log.dirs': data.replaceAll('\\', '/'),
      'log.cleaner.dedupe.buffer.size': 32 << 20,
      'num.partitions': 4,
      'offsets.topic.num.partitions': 1,
      'offsets.topic.replication.factor': 1,
      'transaction.state.log.replication.factor': 1,
      'transaction.state.log.min.isr': 1,
      'group.initial.rebalance.delay.ms': 0,
      ...this.properties,
    };
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(this.#configuration, `${joined(properties, '=').join('\n')}\n`);
    if (existsSync(join(data, 'meta.properties'))) return;

    const clusterId = `--cluster-id=${randomBytes(16).toString('base64url')}`;
    const flags = [clusterId, '--config', this.#configuration, ...this.formatFlags];
    const tool = await java(['kafka.tools.StorageTool', 'format', ...flags], this.javaFlags);
    if ((await tool.ended) !== 0)
      throw new Error(`Kafka could not format ${data}:\n${tool.output}`);
  }
}

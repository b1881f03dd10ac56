import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkHealth } from '../../../support/health.js';
import { startContainer } from './container.js';
import { environmentOf, expand, makeVolume } from './pod-spec.js';

const PROBE_EVERY_MS = 250;
const START_SECONDS = 180;
const [ESTABLISHED, LISTENING] = ['01', '0A'];

export class Pod {
  ready = false;

  /** @param place - its `ip`, its network (`through`, `port`), its `hosts` file and its `claims` */
  constructor({ metadata, spec }, place, { objects, images }) {
    Object.assign(this, { metadata, spec, objects, images }, place);
    const { fsGroup } = spec.securityContext;
    const own = spec.volumes.map((volume) => [volume.name, makeVolume(volume, objects, fsGroup)]);
    this.volumes = { ...place.claims, ...Object.fromEntries(own) };
  }

  /** Resolves when the main container has been started. */
  async start() {
    for (const container of this.spec.initContainers ?? []) await succeed(this.#run(container));
    this.main = this.#run(this.spec.containers[0]);
  }

  /** A further command with the main container's variables and volumes. It gives the output. */
  exec(...command) {
    return succeed(this.#run({ ...this.spec.containers[0], command, args: [] }));
  }

  /** Passes each of its probes, in the order in which a kubelet starts them. */
  async becomeReady() {
    const deadline = performance.now() + 1000 * START_SECONDS;
    for (const name of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
      while (!(await this.probe(name))) {
        assert.ok(
          this.main.running && performance.now() < deadline,
          `${this.metadata.name}: ${name}`,
        );
        await sleep(PROBE_EVERY_MS);
      }
    }
    this.ready = true;
  }

  async probe(name) {
    const probe = this.spec.containers[0][name];
    if (!probe) return true;

    const { grpc, tcpSocket, timeoutSeconds: seconds = 1 } = probe;
    if (grpc)
      return (
        (await checkHealth(`${this.ip}:${grpc.port}`, grpc.service, { seconds })) === 'SERVING'
      );

    const socket = connect(tcpSocket.port, this.ip);
    const isOpen = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    return isOpen;
  }

  /** @returns the exit status */
  signal(name) {
    process.kill(this.main.pid(), name);
    return this.main.ended;
  }

  /** The TCP connections that it has accepted and that are open now. */
  callers() {
    const rows = ['tcp', 'tcp6']
      .flatMap((table) =>
        readFileSync(`/proc/${this.holder}/net/${table}`, 'utf8').trim().split('\n').slice(1),
      )
      .map((line) => {
        const [, local, remote, state] = line.trim().split(/\s+/);
        const ip = Buffer.from(remote.slice(-13, -5), 'hex').reverse().join('.');
        return { ip, port: Number.parseInt(local.slice(-4), 16), state };
      });
    const served = rows.filter(({ state }) => state === LISTENING).map(({ port }) => port);
    return rows.filter(({ state, port }) => state === ESTABLISHED && served.includes(port));
  }

  #run(container) {
    const image = this.images[container.image];
    const env = environmentOf(container, this.metadata, this.objects);
    const words = [...(container.command ?? image.entrypoint), ...(container.args ?? [])];
    const mounts = container.volumeMounts.map(({ name, mountPath, readOnly }) => ({
      source: this.volumes[name],
      target: mountPath,
      writable: !readOnly,
    }));

    return startContainer(this.through, {
      image,
      env,
      hostname: this.metadata.name,
      command: words.map((word) => expand(word, env)),
      user: this.spec.securityContext,
      mounts: [...mounts, { source: this.hosts, target: '/etc/hosts' }],
    });
  }
}

export async function succeed(container) {
  assert.equal(await container.ended, 0, container.stderr);
  return container.stdout;
}

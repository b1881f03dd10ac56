// A coordinator and workers started as an operator would start them, on loopback.
import { join } from 'node:path';
import { Connection } from '../../dist/client-sdk/connection.js';
import { connect } from '../../dist/client-sdk/index.js';
import { startHalograph, until } from './processes.js';
import { scratchFolder } from './result-files.js';

export const TOKEN = 'the-token-of-a-test-cluster';

export class StandingCluster {
  folder = scratchFolder();
  /** By id, the workers that have been started and not killed. */
  workers = new Map();
  #started = 0;

  /**
   * @param options.flags - for the coordinator
   * @param options.tls - what clients need, where `flags` and `workerFlags` turn TLS on
   */
  static async start({ workers = 0, ...options } = {}) {
    const cluster = Object.assign(new StandingCluster(), { flags: [], workerFlags: [] }, options);
    cluster.store ??= join(cluster.folder, 'store');
    await cluster.startCoordinator();

    const security = { token: TOKEN, tls: options.tls, insecure: options.insecure };
    cluster.client = await connect(cluster.address, security);
    cluster.rpc = new Connection(cluster.address, security, 60);
    await Promise.all(Array.from({ length: workers }, () => cluster.addWorker()));
    return cluster;
  }

  /** Starts it, or starts it again at the same address. */
  async startCoordinator() {
    const listen = this.address ?? `${this.host ?? '127.0.0.1'}:0`;
    const args = ['coordinator', '--listen', listen, '--store', this.store, ...this.flags];
    const coordinator = startHalograph(args, { env: { HALOGRAPH_TOKEN: TOKEN } });
    this.coordinator = coordinator;

    [, this.address, this.dashboard] = await until('the coordinator', () => {
      if (coordinator.child.exitCode !== null) throw new Error(coordinator.stderr);
      return /Listening on (\S+)\n(?:Dashboard at (\S+)\n)?/.exec(coordinator.stdout);
    });
  }

  /**
   * Resolves once it has joined. It does not share the coordinator's disk unless `flags` say so.
   */
  async addWorker(flags = [], options = {}) {
    const id = `worker-${this.#started++}`;
    const own = ['--id', id, '--threads', 1, '--scratch', join(this.folder, 'scratch')];
    const args = ['worker', '--coordinator', this.address, ...own, ...this.workerFlags, ...flags];
    const worker = startHalograph(args, { env: { HALOGRAPH_TOKEN: TOKEN }, ...options });
    this.workers.set(id, Object.assign(worker, { id }));

    await until(`${id} to join`, () => {
      if (worker.child.exitCode !== null) throw new Error(worker.stderr);
      return worker.stderr.includes('"joined"');
    });
    return worker;
  }

  async killWorker(worker) {
    this.workers.delete(worker.id);
    worker.child.kill('SIGKILL');
    await worker.ended;
  }

  async killCoordinator() {
    this.coordinator.child.kill('SIGKILL');
    await this.coordinator.ended;
  }

  async members() {
    return (await this.rpc.persist(() => this.rpc.cluster.call('Describe', {}))).workers;
  }

  async stop() {
    this.rpc.close();
    await this.client.close();
    const workers = [...this.workers.values()];
    await Promise.all([this.killCoordinator(), ...workers.map((each) => this.killWorker(each))]);
  }
}

/** Resolves when a job that is being waited for reports progress that passes `test`. */
export function progressOf(job, test) {
  return new Promise((resolve) => {
    const listener = (progress) => {
      if (!test(progress)) return;
      job.off('progress', listener);
      resolve(progress);
    };
    job.on('progress', listener);
  });
}

// The parts of a cluster around its pods: a network, the names of Services, and claimed volumes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addHost, ip } from '../../../support/namespaces.js';
import { scratchFolder } from '../../../support/result-files.js';
import { find, selects } from '../manifests.js';
import { Pod } from './pod.js';
import { makeClaim } from './pod-spec.js';

const BRIDGE = 'pods';
const SUBNET = '10.244.0';
/** The file keeps its length, so that no reader finds it cut short. */
const HOSTS_BYTES = 4096;

export class Stage {
  /** Every pod that there has been. */
  pods = [];

  #named = new Set();
  #claims = new Map();
  #hosts = join(scratchFolder(), 'hosts');
  #lastAddress = 1;

  constructor(context, objects, images) {
    Object.assign(this, { context, objects, images });
    ip(`link add ${BRIDGE} type bridge`);
    ip(`address add ${SUBNET}.1/24 dev ${BRIDGE}`);
    ip(`link set ${BRIDGE} up`);
    writeFileSync(this.#hosts, '');
    this.#writeNames();
  }

  /** Resolves when the pod is ready. With `named: false`, DNS lags until `name` is called. */
  async startReplica(setName, ordinal, { named = true } = {}) {
    const set = find(this.objects, 'StatefulSet', setName);
    const name = `${setName}-${ordinal}`;
    const claims = {};
    for (const { metadata } of set.spec.volumeClaimTemplates ?? []) {
      const key = `${metadata.name}-${name}`;
      const { fsGroup } = set.spec.template.spec.securityContext;
      if (!this.#claims.has(key)) this.#claims.set(key, makeClaim(fsGroup));
      claims[metadata.name] = this.#claims.get(key);
    }

    const pod = await this.#start(set, name, { claims, subdomain: set.spec.serviceName });
    if (named) this.name(pod);
    await pod.becomeReady();
    this.#writeNames();
    return pod;
  }

  startJob(name, uid) {
    const labels = { 'batch.kubernetes.io/controller-uid': uid };
    return this.#start(find(this.objects, 'Job', name), `${name}-${this.pods.length}`, { labels });
  }

  /** Puts the pod in DNS, in place of any earlier one of its name. */
  name(pod) {
    for (const other of this.#named) {
      if (other.metadata.name === pod.metadata.name) this.#named.delete(other);
    }
    this.#named.add(pod);
    this.#writeNames();
  }

  /** Ends the pod and takes its address away. It gives the exit status. */
  async remove(pod, signal) {
    const status = await pod.signal(signal);
    ip(`link delete dev ${pod.port}`);
    return status;
  }

  async #start({ metadata: { namespace }, spec: { template } }, name, { labels, ...own }) {
    const address = `${SUBNET}.${++this.#lastAddress}`;
    const network = await addHost(this.context, BRIDGE, address);
    const metadata = { name, namespace, labels: { ...template.metadata.labels, ...labels } };
    const place = { ...network, ...own, ip: address, hosts: this.#hosts };

    const pod = new Pod({ metadata, spec: template.spec }, place, this);
    this.pods.push(pod);
    await pod.start();
    return pod;
  }

  #writeNames() {
    const lines = ['127.0.0.1 localhost'];
    for (const pod of this.#named) {
      const { name, namespace, labels } = pod.metadata;
      lines.push(`${pod.ip} ${name}`);

      for (const { metadata, spec } of this.objects.filter(({ kind }) => kind === 'Service')) {
        const isListed = pod.ready || spec.publishNotReadyAddresses;
        if (!isListed || !selects({ matchLabels: spec.selector }, labels)) continue;

        const isOwn = spec.clusterIP === 'None' && pod.subdomain === metadata.name;
        const short = isOwn ? `${name}.${metadata.name}` : metadata.name;
        // The forms that a pod's search path completes.
        lines.push(`${pod.ip} ${short} ${short}.${namespace} ${short}.${namespace}.svc`);
      }
    }
    writeFileSync(this.#hosts, lines.join('\n').padEnd(HOSTS_BYTES, '\n'), { flag: 'r+' });
  }
}

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { PACKAGE, PACKAGE_VERSION } from '../../../dist/gpu-worker/devices/tensorflow/package.js';
import { KAFKA_VERSION } from '../../../scripts/kafka/distribution.js';
import { halograph } from '../../support/processes.js';
import { scratchFolder } from '../../support/result-files.js';
import * as manifests from './manifests.js';

const { DEPLOY, find, objectsIn, pythonTool, render } = manifests;

/** The oldest that the docs promise, and the newest that the validator knows. */
const VERSIONS = ['1.30', '1.37'];

/** The first example of docs/kubernetes.md that is a kustomization, in a folder of its own. */
function documentedOverlay() {
  const page = readFileSync(join(DEPLOY, '..', 'docs', 'kubernetes.md'), 'utf8');
  const [, text] = /```yaml\n(# my-cluster.*?)```/s.exec(page);
  const folder = scratchFolder();
  const moved = text.replaceAll('../deploy', relative(folder, DEPLOY));
  writeFileSync(join(folder, 'kustomization.yaml'), moved);
  return folder;
}

const overlays = readdirSync(join(DEPLOY, 'k8s', 'overlays')).map((name) => `overlays/${name}`);
const rendered = { secrets: manifests.makeSecrets(), docs: await render(documentedOverlay()) };
for (const folder of ['.', 'example', ...overlays]) rendered[folder] = await render(folder);

const everything = objectsIn(Object.values(rendered).join('\n---\n'));
const pods = everything.flatMap(({ spec }) => spec?.template?.spec ?? []);
const containersOf = ({ initContainers = [], containers }) => [...initContainers, ...containers];

function validate(objects) {
  const path = join(scratchFolder(), 'objects.yaml');
  const distinct = [...new Set(objects.map((object) => JSON.stringify(object)))];
  writeFileSync(path, distinct.join('\n---\n'));

  const args = ['--strict', ...VERSIONS.flatMap((version) => ['-k', version]), path];
  const outcome = spawnSync(pythonTool('kubernetes-validate'), args, { encoding: 'utf8' });
  return { ...outcome, checks: VERSIONS.length * distinct.length };
}

test("every rendered object passes Kubernetes' strict schemas", () => {
  const { status, stdout, stderr, checks } = validate(everything);
  assert.equal(status, 0, stdout.replace(/^INFO .*\n/gm, '') + stderr);
  // A kind that has no schema gets only a warning.
  assert.equal(stdout.match(/ passed for resource /g).length, checks, stdout);
});

test('a misspelt field would not pass', () => {
  const workers = structuredClone(find(everything, 'StatefulSet', 'halograph-worker'));
  workers.spec.template.spec.containers[0].livenesProbe = {};
  const { status, stdout } = validate([workers]);
  assert.equal(status, 1);
  assert.match(stdout, /livenesProbe/);
});

test('every container is unprivileged, read-only and bounded', () => {
  assert.ok(pods.length > 0);
  for (const pod of pods) {
    assert.equal(pod.securityContext.runAsNonRoot, true);
    assert.equal(pod.securityContext.seccompProfile.type, 'RuntimeDefault');
    assert.equal(pod.automountServiceAccountToken, false);

    for (const { securityContext, resources } of containersOf(pod)) {
      assert.deepEqual(securityContext, {
        readOnlyRootFilesystem: true,
        allowPrivilegeEscalation: false,
        capabilities: { drop: ['ALL'] },
      });
      for (const { cpu, memory } of [resources.requests, resources.limits])
        assert.ok(cpu && memory);
    }
  }
});

test('every selector finds a pod, and a server drains before it is killed', () => {
  for (const folder of ['.', ...overlays]) {
    const objects = objectsIn(rendered[folder]);
    const templates = objects.flatMap(({ spec }) => spec?.template ?? []);
    for (const { kind, metadata, spec } of objects) {
      const own = spec?.selector ?? spec?.podSelector;
      const selector = kind === 'Service' ? { matchLabels: own } : own;
      const isChosen = (template) => manifests.selects(selector, template.metadata.labels);
      assert.ok(!selector || templates.some(isChosen), `${kind} ${metadata.name}`);
    }

    for (const name of ['halograph-coordinator', 'halograph-worker']) {
      const pod = find(objects, 'StatefulSet', name).spec.template.spec;
      const drain = pod.containers[0].env.find((each) => each.name === 'HALOGRAPH_DRAIN_TIMEOUT');
      assert.ok(Number(drain.value) + 5 <= pod.terminationGracePeriodSeconds);
    }
  }
});

test('every variable is a setting of its command', async () => {
  const settings = everything.filter(({ metadata }) =>
    metadata.name.startsWith('halograph-settings'),
  );
  const help = {};
  for (const name of ['coordinator', 'worker', 'run']) {
    help[name] = (await halograph([name, '--help'])).stdout.match(/HALOGRAPH_\w+/g);
  }

  for (const { args = [], env = [] } of pods.flatMap(containersOf)) {
    for (const { name } of env.filter((each) => each.name.startsWith('HALOGRAPH_'))) {
      assert.ok(help[args[0]].includes(name), `${args[0]} has no ${name}`);
    }
  }
  for (const name of settings.flatMap(({ data }) => Object.keys(data))) {
    assert.ok([...help.coordinator, ...help.worker].includes(name), name);
  }
});

test('the GPU overlay gives each worker a GPU, and the coordinator none', () => {
  const objects = objectsIn(rendered['overlays/gpu']);
  const { tolerations, containers } = find(objects, 'StatefulSet', 'halograph-worker').spec.template
    .spec;
  const [{ image, resources, env }] = containers;
  const names = env.map(({ name }) => name);

  assert.equal(tolerations[0].key, 'nvidia.com/gpu');
  assert.equal(image, 'halograph-gpu:local');
  assert.equal(resources.limits['nvidia.com/gpu'], '1');
  assert.equal(env[names.indexOf('HALOGRAPH_DEVICE')].value, 'gpu');
  // $(NAME) is expanded only from earlier variables, and a patch may reorder them.
  assert.ok(names.indexOf('POD_NAMESPACE') < names.indexOf('HALOGRAPH_ADVERTISE'));
  assert.doesNotMatch(JSON.stringify(find(objects, 'StatefulSet', 'halograph-coordinator')), /gpu/);
});

test('the policies keep strangers from the servers, and clients from workers and metrics', () => {
  const objects = objectsIn(rendered['.']);
  const labelsOf = (kind, name) => find(everything, kind, name).spec.template.metadata.labels;
  const coordinator = labelsOf('StatefulSet', 'halograph-coordinator');
  const worker = labelsOf('StatefulSet', 'halograph-worker');
  const client = labelsOf('Job', 'halograph-example');
  const openPorts = (from, to) =>
    [443, 7420, 7421, 7422, 7423, 7424].filter((port) => manifests.allows(objects, from, to, port));

  assert.deepEqual([...openPorts({}, coordinator), ...openPorts({}, worker)], []);
  assert.deepEqual(openPorts(client, coordinator), [7420, 7422]);
  assert.deepEqual(openPorts(client, worker), []);
  assert.ok(!openPorts(worker, {}).includes(443));
});

test('the Dockerfiles pass hadolint, and images have the versions that the code is tested with', () => {
  const files = ['Dockerfile', 'Dockerfile.gpu'].map((name) => join(DEPLOY, name));
  const { status, stdout, stderr } = spawnSync(pythonTool('hadolint'), files, { encoding: 'utf8' });
  assert.equal(status, 0, stdout + stderr);

  assert.ok(readFileSync(files[1], 'utf8').includes(`${PACKAGE}@${PACKAGE_VERSION}\n`));
  assert.ok(rendered['overlays/trial'].includes(`image: apache/kafka:${KAFKA_VERSION}\n`));
});

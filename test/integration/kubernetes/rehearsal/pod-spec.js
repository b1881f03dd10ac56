// What a kubelet makes of a pod's variables and volumes. Whatever is not imitated here throws.
import assert from 'node:assert/strict';
import { chmodSync, chownSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../support/result-files.js';
import { find } from '../manifests.js';

const UNITS = { '': 1, m: 1e-3, Mi: 2 ** 20, Gi: 2 ** 30 };

function dataOf(objects, kind, name, optional) {
  const object = find(objects, kind, name);
  assert.ok(object || optional, `there is no ${kind} ${name}`);

  const decode = (value) => (kind === 'Secret' ? Buffer.from(value, 'base64').toString() : value);
  return Object.fromEntries(
    Object.entries(object?.data ?? {}).map(([key, value]) => [key, decode(value)]),
  );
}

export const expand = (text, env) =>
  text.replace(/\$\((\w+)\)/g, (whole, name) => env[name] ?? whole);

export function environmentOf(container, metadata, objects) {
  const env = {};
  for (const { configMapRef, secretRef } of container.envFrom ?? []) {
    const { name, optional } = configMapRef ?? secretRef;
    Object.assign(env, dataOf(objects, configMapRef ? 'ConfigMap' : 'Secret', name, optional));
  }

  for (const { name, value, valueFrom } of container.env ?? []) {
    if (!valueFrom) {
      env[name] = expand(value, env);
    } else if (valueFrom.fieldRef) {
      const [, field, key] = /^metadata\.(\w+)(?:\['(.*)'\])?$/.exec(valueFrom.fieldRef.fieldPath);
      env[name] = key ? metadata[field][key] : metadata[field];
    } else {
      const [bound, resource] = valueFrom.resourceFieldRef.resource.split('.');
      const [, amount, unit] = /^(\d+)(\D*)$/.exec(container.resources[bound][resource]);
      env[name] = String(Math.ceil(amount * UNITS[unit]));
    }
  }
  return env;
}

/** The folder belongs to root, so the pod can use it only through the modes and `fsGroup`. */
export function makeVolume({ emptyDir, secret, configMap }, objects, fsGroup = 0) {
  const folder = scratchFolder();
  chmodSync(folder, emptyDir ? 0o777 : 0o755);
  if (emptyDir) return folder;

  const { name, secretName, optional, items, defaultMode: mode = 0o644 } = secret ?? configMap;
  const data = dataOf(objects, secret ? 'Secret' : 'ConfigMap', secretName ?? name, optional);
  for (const { key, path = key } of items ?? Object.keys(data).map((key) => ({ key }))) {
    writeFileSync(join(folder, path), data[key], { mode });
    chownSync(join(folder, path), 0, fsGroup);
  }
  return folder;
}

/** Like a newly formatted disk. */
export function makeClaim(fsGroup = 0) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'lost+found'));
  chownSync(folder, 0, fsGroup);
  chmodSync(folder, 0o2775);
  return folder;
}

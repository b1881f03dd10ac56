import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import protobuf from 'protobufjs';
import { haloDefinition } from '../../dist/gpu-worker/halo/wire.js';

const ROOT = join(import.meta.dirname, '..', '..');

test('the generated types match the .proto files', () => {
  const script = join(ROOT, 'scripts', 'generate-proto.js');
  const { status, stderr } = spawnSync(process.execPath, [script, '--check']);
  assert.equal(status, 0, String(stderr));
});

test('halo chunks are encoded as halo.proto declares them', () => {
  const root = new protobuf.Root();
  root.resolvePath = (_origin, target) => join(ROOT, 'proto', target);
  const declared = root.loadSync('halograph/v1/halo.proto').lookupType('HaloChunk');

  for (const [step, length] of [
    [1, 1],
    [300, 129],
    [2 ** 32 - 1, 1 << 20],
  ]) {
    const data = new Uint8Array(new SharedArrayBuffer(length)).fill(7).fill(9, -1);
    const encoded = haloDefinition.Pull.responseSerialize({ step, data });
    assert.ok(encoded.equals(declared.encode({ step, data }).finish()));
  }
});

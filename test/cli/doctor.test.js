// What the commands say where TensorFlow is missing or broken. Its own suite covers the rest.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { bindingPath, findPackage } from '../../dist/gpu-worker/devices/tensorflow/package.js';
import { withFakeDriver } from '../support/fake-driver.js';
import { halograph, needsLinux } from '../support/processes.js';
import { scratchFolder } from '../support/result-files.js';

const uninstalled = {
  skip: needsLinux.skip || (findPackage() ? 'TensorFlow is installed' : false),
};

async function doctor(env) {
  const { status, stdout } = await halograph(['doctor', '--json'], { env });
  return { status, ...JSON.parse(stdout).checks };
}

test(
  'a machine with no GPU is healthy, and is told what a GPU would need',
  uninstalled,
  async () => {
    const { status, stdout } = await halograph(['doctor'], { env: withFakeDriver([]) });
    assert.equal(status, 0);
    assert.match(stdout, /^Addon +ok .*\nSIMD +ok +(plain|neon|avx)/);
    assert.match(stdout, /TensorFlow +absent .*\n +Run "npm install @tensorflow\/tfjs-node-gpu@4/);
    assert.match(stdout, /GPU +absent +nvidia-smi is missing or lists no GPU/);
    assert.match(stdout, /jobs run on the cpu device/);
  },
);

test('a GPU without TensorFlow is a problem, and so is the slow path', uninstalled, async () => {
  const { status, addon, tensorflow, gpu } = await doctor({
    ...withFakeDriver(),
    HALOGRAPH_SIMD: 'none',
  });
  assert.deepEqual([status, addon.status, tensorflow.status], [1, 'problem', 'problem']);
  assert.match(gpu.finding, /^Test GPU 0 \(16\.8 GB free, driver 470\.57\); Test, GPU 1 \(driver/);
});

test('each way in which the package can be broken has its remedy', needsLinux, async () => {
  const folder = scratchFolder();
  const remedy = async () => (await doctor({ HALOGRAPH_TENSORFLOW: folder })).tensorflow.remedy;
  assert.match(await remedy(), /It must be the folder of @tensorflow/);

  writeFileSync(join(folder, 'package.json'), '{"version": "3.0.0"}');
  assert.match(await remedy(), /is version 3\.0\.0\. Run "npm install/);

  writeFileSync(join(folder, 'package.json'), '{"version": "4.22.0"}');
  assert.match(await remedy(), /has no native binding.*"npm rebuild/);

  mkdirSync(dirname(bindingPath(folder)), { recursive: true });
  writeFileSync(bindingPath(folder), 'not a library');
  assert.match(await remedy(), /cannot be loaded \(.*tfjs_binding\.node.*"npm rebuild/);
});

test('a worker that is asked for a GPU does not start without one', uninstalled, async () => {
  const { status, stderr } = await halograph(['worker', '--device', 'gpu']);
  assert.equal(status, 2);
  assert.match(stderr, /--device gpu cannot be used\. .* is not installed\. Run "npm install/);
});

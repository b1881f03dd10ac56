import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  assignGpu,
  listGpus,
  visibleGpus,
} from '../../../dist/gpu-worker/devices/tensorflow/gpus.js';
import { withFakeDriver } from '../../support/fake-driver.js';
import { needsLinux } from '../../support/processes.js';

const GPUS = ['GPU-aa', 'GPU-bb', 'GPU-cc'].map((id) => ({ id, freeBytes: 600 }));

test("the driver's table is read, and its complaints are not taken for GPUs", needsLinux, () => {
  process.env.PATH = withFakeDriver().PATH;
  assert.deepEqual(listGpus(), [
    { id: 'GPU-aaaa-0000', name: 'Test GPU 0', driver: '470.57', freeBytes: 16_000 * 2 ** 20 },
    { id: 'GPU-bbbb-1111', name: 'Test, GPU 1', driver: '470.57', freeBytes: undefined },
  ]);

  process.env.PATH = withFakeDriver(['No devices were found']).PATH;
  assert.deepEqual(listGpus(), []);
});

test('CUDA_VISIBLE_DEVICES chooses and orders GPUs, up to its first unknown entry', () => {
  for (const [allowed, ids] of [
    [undefined, 'GPU-aa,GPU-bb,GPU-cc'],
    ['2, GPU-a', 'GPU-cc,GPU-aa'],
    ['1,7,0', 'GPU-bb'],
    ['MIG-dd', 'MIG-dd'],
    ['-1', ''],
    ['', ''],
  ]) {
    assert.equal(String(visibleGpus(GPUS, allowed).map(({ id }) => id)), ids);
  }
});

test('local workers take the GPUs in turn, and divide the memory of those that they share', () => {
  const seats = [0, 1, 2, 3].map((gpu) => assignGpu(GPUS, { gpu, localWorkers: 4 }));
  assert.deepEqual(
    seats.map(({ id, freeBytes }) => `${id} ${freeBytes}`),
    ['GPU-aa 300', 'GPU-bb 600', 'GPU-cc 600', 'GPU-aa 300'],
  );
});

test('a standing worker takes the GPU that it names, which must exist', () => {
  assert.deepEqual(assignGpu(GPUS, { gpu: 2 }), GPUS[2]);
  assert.throws(() => assignGpu(GPUS, { gpu: 3 }), /--gpu is 3, but .* numbered 0 to 2/);
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Placer } from '../../dist/coordinator/jobs/placement.js';

const worker = (id, device, memoryLimitBytes) => ({
  id,
  free: true,
  hello: { device, memoryLimitBytes, threads: 1 },
});
const WORKERS = [
  worker('cpu-a', 'cpu (avx2)', 100),
  worker('cpu-b', 'cpu', 200),
  worker('gpu-small', 'gpu (TensorFlow 2.9.1 on T4)', 10),
  worker('gpu-large', 'gpu (TensorFlow 2.9.1 on A100)', 40),
  worker('host', 'tensorflow (TensorFlow 2.9.1 on the CPU)', 100),
];

/** For a job that needs `bytes` in all, divided evenly. */
function place({ bytes = 1, device = '', workers = 0 }, members = WORKERS) {
  const job = { spec: { device, workers }, status: { workers: 0, attempt: 0, results: [] } };
  const placement = new Placer(0, () => (count) => bytes / count).place(job, members);
  return placement.workers?.map(({ id }) => id).join(' ') ?? placement.waitingFor;
}

test('a job goes to the GPUs that it fits on, and else to the CPUs', () => {
  assert.equal(place({ bytes: 20 }), 'gpu-small gpu-large');
  assert.equal(place({ bytes: 30 }), 'gpu-large');
  assert.equal(place({ bytes: 30, workers: 2 }), 'cpu-a cpu-b');
  // Half would fit on the large GPU, but not the whole that it is left with.
  assert.equal(place({ bytes: 60 }), 'cpu-a cpu-b');
  assert.equal(place({ bytes: 150, workers: 1 }), 'cpu-b');
});

test('devices are mixed only where no one kind has enough workers', () => {
  assert.equal(place({ bytes: 60, workers: 4 }), 'cpu-a cpu-b gpu-large host');
});

test('a job that names a device gets no other, and waits for it', () => {
  assert.equal(place({ device: 'cpu' }), 'cpu-a cpu-b');
  assert.equal(place({ device: 'tensorflow', workers: 3 }), 'gpu-small gpu-large host');
  assert.equal(place({ device: 'gpu', workers: 3 }), '3 workers on gpu, with 2 connected');
  assert.equal(place({ device: 'gpu' }, WORKERS.slice(0, 2)), 'a worker on gpu, with 0 connected');
});

test('a job that seems to fit nowhere is tried on the roomiest workers', () => {
  assert.equal(place({ bytes: 999, workers: 1 }), 'cpu-b');
  assert.equal(place({ bytes: 999, workers: 1, device: 'gpu' }), 'gpu-large');
});

test('a job waits for a busy GPU rather than take a free CPU', () => {
  const members = WORKERS.map((each) => ({ ...each, free: !each.id.startsWith('gpu') }));
  assert.equal(place({ workers: 1 }, members), 'a worker to be free');
});

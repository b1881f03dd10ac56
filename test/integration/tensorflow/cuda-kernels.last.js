// Runs after the rest of the suite, on the record that binding-spy.cjs kept of it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { buildTensorFlow } from '../../../scripts/tensorflow/build.js';
import { loadCudaRegistry } from './cuda-registry.js';

const whyOffGpu = loadCudaRegistry(await buildTensorFlow());

test('every operation that the suite ran has a CUDA kernel that keeps its data on the GPU', (t) => {
  const lines = new Set(readFileSync(process.env.HALOGRAPH_TEST_CALLS, 'utf8').trim().split('\n'));
  const calls = [...lines].map((line) => JSON.parse(line));
  const names = [...new Set(calls.map(({ name }) => name))].sort();
  t.diagnostic(`${names.length} operations: ${names.join(' ')}`);

  assert.ok(names.includes('SparseTensorDenseMatMul'), 'the record is empty');
  assert.deepEqual([...new Set(calls.map(whyOffGpu).filter(Boolean))], []);
});

test('that check objects to a CPU-only operation, to int32 arithmetic and to int32 indices', () => {
  const [floats, ints] = [1, 3].map((dtype) => ({ dtype, bulky: true }));
  const axis = { dtype: 3, bulky: false, onHost: true };
  const call = (name, inputs, output) => whyOffGpu({ name, inputs, outputs: [output] });

  assert.match(call('Bincount', [ints, axis, { dtype: 2 }], { dtype: 2 }), /no CUDA kernel/);
  assert.match(call('Mul', [ints, ints], ints), /"x" in host memory/);
  assert.match(call('GatherV2', [floats, { ...ints, onHost: true }, axis], floats), /"indices"/);
});

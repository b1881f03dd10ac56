import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BufferPool } from '../../../dist/gpu-worker/devices/cpu/buffer-pool.js';

function use(pool, length) {
  const values = pool.allocate(length);
  pool.retain(values);
  return values;
}

test('reuses a block only after its last view is released', () => {
  const pool = new BufferPool();
  const block = use(pool, 10_000);
  const slice = block.subarray(5, 9);
  pool.retain(slice);

  pool.release(block);
  assert.notEqual(pool.allocate(10_000).buffer, block.buffer);
  pool.release(slice);
  assert.equal(pool.allocate(10_000).buffer, block.buffer);
});

test('never reuses a block that was surrendered', () => {
  const pool = new BufferPool();
  const block = use(pool, 10_000);
  pool.surrender(block);
  pool.release(block);
  assert.notEqual(pool.allocate(10_000).buffer, block.buffer);
});

test('gives idle blocks back rather than raise the peak', () => {
  const discarded = [];
  const pool = new BufferPool({
    prepareBuffer: () => 0,
    discardBuffer: ({ length }) => discarded.push(length),
  });

  pool.release(use(pool, 20e6));
  use(pool, 21e6);
  assert.deepEqual(discarded, [20e6]);
});

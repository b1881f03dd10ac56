import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { packBatches, shareOf } from '../../dist/engine/collections/packing.js';
import { range, sum } from '../support/matrices.js';

test('every graph falls to one batch and one worker, and batches differ by at most one graph in size', () => {
  const sizesOf = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 80 });
  const property = fc.property(
    sizesOf,
    fc.integer({ min: 1, max: 9 }),
    fc.integer({ min: 1, max: 5 }),
    fc.integer(),
    (sizes, count, size, key) => {
      const batches = packBatches(
        Int32Array.from(sizes.keys()),
        Int32Array.from(sizes),
        count,
        key,
      );
      const dealt = batches.flatMap((batch) =>
        range(size).flatMap((rank) => [...shareOf(batch, { rank, size })]),
      );
      assert.deepEqual(
        dealt.sort((a, b) => a - b),
        range(sizes.length),
      );

      const totals = batches.map((batch) => sum([...batch].map((graph) => sizes[graph])));
      assert.ok(Math.max(...totals) - Math.min(...totals) <= Math.max(...sizes));
    },
  );
  fc.assert(property, { seed: 1 });
});

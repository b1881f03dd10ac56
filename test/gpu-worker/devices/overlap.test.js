import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repaysOverlap } from '../../../dist/gpu-worker/devices/cpu/overlap.js';

test('interior rows get a pass of their own only if they hold most arcs', () => {
  // Three owned rows. Column 3 is in the halo.
  const offsets = Int32Array.of(0, 1, 2, 6);
  assert.equal(repaysOverlap(offsets, Int32Array.of(3, 3, 0, 1, 2, 2), 3), true);
  assert.equal(repaysOverlap(offsets, Int32Array.of(1, 0, 0, 1, 2, 3), 3), false);
});

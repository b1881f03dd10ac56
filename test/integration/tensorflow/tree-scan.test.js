import assert from 'node:assert/strict';
import { test } from 'node:test';
import { breadthFirst } from '../../../dist/engine/trees/breadth-first.js';
import { squarings } from '../../../dist/engine/trees/edge-transform.js';
import { portableRoutines as loops } from '../../../dist/gpu-worker/devices/cpu/portable-routines.js';
import { uniform } from '../../../dist/graph/random.js';
import { assertClose, randomValues } from '../../support/matrices.js';
import { filled, matrixOf, newKernels, traffic } from './open-kernels.js';

const WIDTH = 3;
const kernels = newKernels();

/** Row i hangs from one of the `reach` rows after it. Roots have a weight, which must not count. */
function forest(rows, reach, weightOf = (row) => 2 * uniform(2, row, 0) - 1) {
  const parents = new Int32Array(rows).map((_, row) => {
    const parent = row + 1 + Math.floor(reach * uniform(1, row, 0));
    return parent < rows ? parent : -1;
  });
  const weights = new Float32Array(rows).map((_, row) => weightOf(row));
  return { parents, order: breadthFirst(parents), weights };
}

function assertScan(edges, transform, { offsets = [], masks = [], slope = 1 } = {}) {
  const x = randomValues(edges.parents.length * WIDTH, 3);
  const transforms = squarings(matrixOf(transform, WIDTH), 7);
  const given = (values) => (values.length > 0 ? matrixOf(values, WIDTH) : undefined);
  const { order, parents, weights, powers = [] } = edges;
  const message = [transforms.dataSync(), transforms.shape[1], offsets, slope, masks];

  for (const upward of [true, false]) {
    const scan = { upward, transforms, offsets: given(offsets), masks: given(masks), slope };
    assertClose(
      kernels.treeScan(edges, matrixOf(x, WIDTH), scan).dataSync(),
      filled(x.length, (out) =>
        loops.treeScan(order, parents, weights, powers, upward, ...message, x, WIDTH, out),
      ),
      1e-4,
      upward ? 'upward' : 'downward',
    );
  }
}

/** A rotation neither stretches nor fades, so that the farthest rows still count. */
const ROTATION = Float32Array.of(0.6, 0.8, 0, -0.8, 0.6, 0, 0, 0, -1);
const TRANSFORMS = { full: ROTATION, diagonal: Float32Array.of(1, -0.9, 0) };

for (const [kind, transform] of Object.entries(TRANSFORMS)) {
  test(`a linear scan with a ${kind} transform equals the loop, at depths around a power of two`, () => {
    for (const rows of [0, 1, 2, 16, 17, 18])
      assertScan(
        forest(rows, 1, () => 1),
        transform,
      );
    assertScan(forest(300, 12), transform);
  });

  test(`edges may apply a ${kind} transform any number of times, or not at all`, () => {
    const powers = new Int32Array(200).map((_, row) => 8 * uniform(4, row, 0));
    const edges = { ...forest(200, 6, () => 1), powers };
    assertScan(edges, transform);
    assertScan(edges, transform, { slope: 0.2 });
  });

  test(`activations, offsets and masks with a ${kind} transform equal the loop`, () => {
    const [offsets, masks] = [5, 6].map((seed) => randomValues(60 * WIDTH, seed));
    for (const extra of [{ slope: 0.2 }, { offsets }, { masks }, { offsets, masks, slope: 0 }]) {
      assertScan(forest(60, 9), transform, extra);
    }
  });
}

test('levels are joined in the right order across batches', () => {
  assertScan(forest(900, 2), ROTATION, { slope: 0.5 });
});

test('weights that cancel a stretching transform give no overflow, nor does a zero one', () => {
  const edges = forest(5000, 1, () => 0.5);
  assertScan(edges, Float32Array.of(2, 1, -2));
  assertScan(edges, Float32Array.of(0, 2, 0, -2, 0, 0, 0, 0, 1));
  assertScan(edges, new Float32Array(WIDTH * WIDTH));
});

test('a path a million deep takes a few hundred operations, and follows its closed form', () => {
  const rows = 1_000_000;
  const decay = Math.fround(1 - 2e-6);
  const edges = forest(rows, 1, () => 1);
  const x = matrixOf(new Float32Array(rows).fill(1), 1);
  const transforms = squarings(matrixOf(Float32Array.of(decay), 1));

  for (const upward of [true, false]) {
    const before = traffic();
    const y = kernels.treeScan(edges, x, { upward, transforms });
    assert.ok(traffic().operations - before.operations < 500);
    assert.equal(traffic().downloads, before.downloads);

    const series = (_, row) => (1 - decay ** (upward ? row + 1 : rows - row)) / (1 - decay);
    assertClose(y.dataSync(), new Float64Array(rows).map(series));
  }
});

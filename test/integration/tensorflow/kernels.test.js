// Each kernel against the CPU device's plain loops, whole and in chunks of a few values.
import assert from 'node:assert/strict';
import { afterEach, describe, test } from 'node:test';
import { SparsePattern } from '../../../dist/engine/sparse-pattern.js';
import { tf } from '../../../dist/engine/tensorflow.js';
import { portableRoutines as loops } from '../../../dist/gpu-worker/devices/cpu/portable-routines.js';
import { assertClose, randomValues, range } from '../../support/matrices.js';
import { awkwardGraph } from '../../support/sample-graphs.js';
import { filled, matrixOf, newKernels, traffic } from './open-kernels.js';

const NONE = new Float32Array(0);
const { offsets, targets: columns, nodes } = awkwardGraph(40, { directed: false });
const pattern = new SparsePattern(offsets, columns, nodes);
const { arcs } = pattern;

for (const chunkValues of [1 << 22, 24]) {
  describe(`in chunks of ${chunkValues} values, the kernels`, () => {
    const kernels = newKernels({ chunkValues });
    afterEach(() => kernels.endJob());

    test('multiply by a sparse matrix with a hub, empty rows, heads and a halo', () => {
      for (const [width, heads, owned] of [
        [1, 1, nodes],
        [7, 1, 25],
        [12, 3, nodes],
        [4, 4, 0],
      ]) {
        const [values, x] = [randomValues(arcs * heads, 1), randomValues(nodes * width, 2)];
        const own = matrixOf(x.slice(0, owned * width), width);
        let waits = 0;
        const halo = () => x.slice(width * owned * ++waits);

        assertClose(
          kernels.sparseProduct(pattern, matrixOf(values, heads), own, halo).dataSync(),
          filled(x.length, (out) =>
            loops.sparseProduct(offsets, columns, values, heads, x, NONE, width, 'all', out),
          ),
        );
        assert.equal(waits, 1);
      }
    });

    test('gather rows and add them back, with repeats', () => {
      const [x, y] = [randomValues(nodes * 3, 1), randomValues(arcs * 3, 2)];
      const gathered = filled(y.length, (out) => loops.gatherRows(x, columns, 3, out));
      assert.deepEqual(kernels.gatherRows(matrixOf(x, 3), columns).dataSync(), gathered);
      assert.deepEqual(
        filled(y.length, (out) => kernels.downloadRows(matrixOf(x, 3), columns, out)),
        gathered,
      );

      const sums = filled(x.length, (out) => loops.addRowsAt(y, columns, 3, out));
      assertClose(kernels.addRowsAt(matrixOf(y, 3), columns, nodes).dataSync(), sums);
      assertClose(
        kernels.addRowsAt(matrixOf(y, 3), columns, matrixOf(x, 3)).dataSync(),
        sums.map((sum, i) => sum + x[i]),
      );
    });

    test('score arcs, and take their softmax and its gradient at any scale', () => {
      const [a, b] = [1, 2].map((seed) => randomValues(nodes * 6, seed));
      assertClose(
        kernels.edgeDot(pattern, matrixOf(a, 6), matrixOf(b, 6), 2).dataSync(),
        filled(2 * arcs, (out) => loops.edgeDot(offsets, columns, a, b, 6, 2, out)),
      );

      for (const shift of [0, 500, -500]) {
        const scores = randomValues(2 * arcs, 3).map((score) => score + shift);
        const gradient = randomValues(2 * arcs, 4);
        const weights = filled(2 * arcs, (out) => loops.edgeSoftmax(offsets, scores, 2, out));
        assertClose(kernels.edgeSoftmax(pattern, matrixOf(scores, 2)).dataSync(), weights);
        assertClose(
          kernels
            .edgeSoftmaxGradient(pattern, matrixOf(weights, 2), matrixOf(gradient, 2))
            .dataSync(),
          filled(2 * arcs, (out) => loops.edgeSoftmaxGradient(offsets, weights, gradient, 2, out)),
        );
      }
    });

    test('draw the bits of the CPU device, for ids and keys of either sign', () => {
      const ids = Int32Array.of(-(2 ** 31), 2 ** 31 - 1, ...range(20).map((i) => (i - 9) * 1e8));
      for (const [width, key, chance] of [
        [1, -77, 0.3],
        [33, 2 ** 31 - 1, 0.9],
        [5, 0, 0],
      ]) {
        const x = randomValues(ids.length * width, 5);
        assert.deepEqual(
          kernels.dropout(matrixOf(x, width), ids, key, chance).dataSync(),
          filled(x.length, (out) => loops.dropout(x, ids, width, key, chance, out)),
        );
        assert.deepEqual(
          kernels.randomSigns(ids, width, key, 1 - chance).dataSync(),
          filled(x.length, (out) => loops.randomSigns(ids, width, key, 1 - chance, out)),
        );
      }
    });

    test('take a shard with no rows, or with no arcs', () => {
      const [noIds, noRows] = [new Int32Array(0), matrixOf(NONE, 2)];
      for (const rows of [0, 3]) {
        const empty = new SparsePattern(new Int32Array(rows + 1), noIds, rows);
        const [x, zeros] = [matrixOf(randomValues(2 * rows, 1), 2), new Float32Array(2 * rows)];
        assert.deepEqual(kernels.sparseProduct(empty, noRows, x).dataSync(), zeros);
        assert.deepEqual(kernels.addRowsAt(noRows, noIds, rows).dataSync(), zeros);

        for (const result of [
          kernels.gatherRows(x, noIds),
          kernels.edgeDot(empty, x, x, 2),
          kernels.edgeSoftmax(empty, noRows),
          kernels.edgeSoftmaxGradient(empty, noRows, noRows),
          kernels.dropout(noRows, noIds, 1, 0.5),
          kernels.randomSigns(noIds, 2, 1, 0.5),
        ]) {
          assert.deepEqual(result.shape, [0, 2]);
        }
      }
    });
  });
}

test('a step is that of TensorFlow.js, at zero and at NaN too', () => {
  const steps = tf.step(tf.tensor1d([-3, 0, 2, Number.NaN]), 0.25).dataSync();
  assert.deepEqual([...steps], [0.25, 0.25, 1, Number.NaN]);
});

test('arrays made afresh in each step are pushed off the device, and lasting ones stay', () => {
  const kernels = newKernels({ leastBudget: 0 });
  const x = tf.fill([nodes, 1], 1);
  const before = traffic();
  const step = (lasting) => {
    for (const indices of [...lasting, columns.slice()]) kernels.gatherRows(x, indices).dispose();
    return traffic();
  };

  const last = range(50).map(() => step([columns]))[49];
  assert.equal(last.uploads - before.uploads, 51);
  assert.ok(last.alive - before.alive <= 5, `${last.alive - before.alive} copies are held`);

  // More lasting arrays than the budget holds make it grow, rather than travel in every step.
  const many = range(9).map(() => columns.slice());
  const [earlier, later] = range(6)
    .map(() => step(many))
    .slice(-2);
  assert.equal(later.uploads - earlier.uploads, 1);

  kernels.endJob();
  assert.equal(traffic().alive, before.alive);
});

test('a kernel that fails leaves nothing on the device', () => {
  const kernels = newKernels();
  const x = tf.fill([3, 2], 1);
  const { alive } = traffic();
  assert.throws(() => kernels.addRowsAt(x, Int32Array.of(0, 1), 3), /prefix|shape/);
  kernels.endJob();
  assert.equal(traffic().alive, alive);
});

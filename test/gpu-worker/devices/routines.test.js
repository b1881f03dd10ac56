import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { loadLevel, runnableLevels } from '../../../dist/gpu-worker/devices/cpu/addon.js';
import { portableRoutines } from '../../../dist/gpu-worker/devices/cpu/portable-routines.js';
import { assertClose, randomValues, range } from '../../support/matrices.js';
import { awkwardGraph } from '../../support/sample-graphs.js';

const WIDTHS = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 63, 64, 65, 67, 128, 131, 257];
const NODES = 220;
const { offsets, targets: columns } = awkwardGraph(NODES);
const NONE = new Float32Array(0);
const levels = runnableLevels();

test('the addon is built', { skip: levels.length === 0 && 'no compiler' }, () => {
  assert.match(levels[0], /plain|neon/);
});

for (const level of levels) {
  describe(`the ${level} routines`, () => {
    const addon = loadLevel(level);
    addon.setThreads(2);

    /** Outputs start as NaN unless given, so that an entry left unwritten shows. */
    const agree = (
      length,
      call,
      tolerance = 1e-5,
      initial = new Float32Array(length).fill(NaN),
    ) => {
      const [actual, expected] = [addon, portableRoutines].map((routines) => {
        const out = initial.slice();
        call(routines, out);
        return out;
      });
      assertClose(actual, expected, tolerance);
    };

    test('multiply a sparse matrix at every width, whole or split around a halo', () => {
      for (const [headWidth, heads] of WIDTHS.flatMap((w) => [1, 3].map((h) => [w, h]))) {
        const width = headWidth * heads;
        const matrix = [offsets, columns, randomValues(columns.length * heads, 1), heads];
        const x = randomValues(NODES * width, 2);
        const [owned, halo] = [x.subarray(0, 170 * width), x.subarray(170 * width)];

        agree(x.length, (routines, out) => {
          routines.sparseProduct(...matrix, x, NONE, width, 'all', out);
        });
        agree(x.length, (routines, out) => {
          routines.sparseProduct(...matrix, owned, NONE, width, 'interior', out);
          routines.sparseProduct(...matrix, owned, halo, width, 'boundary', out);
        });
      }
    });

    test('gather and add rows', () => {
      for (const width of WIDTHS) {
        const x = randomValues(NODES * width, 3);
        const rows = randomValues(columns.length * width, 4);
        agree(rows.length, (routines, out) => routines.gatherRows(x, columns, width, out), 0);
        agree(x.length, (routines, out) => routines.addRowsAt(rows, columns, width, out), 0, x);
      }
    });

    test('score arcs and take their softmax', () => {
      for (const [headWidth, heads] of [
        [1, 1],
        [3, 2],
        [8, 4],
        [16, 3],
        [19, 5],
        [32, 1],
      ]) {
        const width = headWidth * heads;
        const [a, b] = [7, 8].map((seed) => randomValues(NODES * width, seed));
        const [u, v] = [9, 10].map((seed) => randomValues(columns.length * heads, seed));
        const huge = u.map((score) => 300 * score);

        agree(u.length, (routines, out) =>
          routines.edgeDot(offsets, columns, a, b, width, heads, out),
        );
        agree(u.length, (routines, out) => routines.edgeSoftmax(offsets, u, heads, out));
        agree(u.length, (routines, out) => routines.edgeSoftmax(offsets, huge, heads, out));
        agree(u.length, (routines, out) => routines.edgeSoftmaxGradient(offsets, u, v, heads, out));
      }
    });

    test('scan a forest in both directions, with every kind of message', () => {
      const parents = Int32Array.from(range(NODES), (v) =>
        v % 90 === 0 ? -1 : Math.max(0, v - 1 - ((7 * v) % 13)),
      );
      const order = Int32Array.from(range(NODES).filter((v) => parents[v] >= 0));
      const weights = randomValues(NODES, 1).map((x) => x / 2);
      const powers = parents.map((_, v) => 1 + (v % 3));

      for (const [width, depth] of [
        [1, 1],
        [7, 1],
        [67, 1],
        [7, 7],
        [35, 35],
      ]) {
        const transforms = randomValues(2 * depth * width, 2).map((x) => x / 2 / Math.sqrt(depth));
        const [x, shifts, masks] = [3, 4, 5].map((seed) => randomValues(NODES * width, seed));
        for (const upward of [true, false]) {
          const plain = [new Int32Array(0), upward, transforms, depth, NONE, 1, NONE];
          const elaborate = [powers, upward, transforms, depth, shifts, 0.2, masks];
          for (const scan of [plain, elaborate]) {
            agree(x.length, (routines, out) =>
              routines.treeScan(order, parents, weights, ...scan, x, width, out),
            );
          }
        }
      }
    });

    test('draw the same random bits as the portable generator', () => {
      const ids = Int32Array.from(range(50), (i) => (i - 5) * 40_000_001);
      for (const width of WIDTHS) {
        const x = randomValues(50 * width, 5);
        agree(x.length, (routines, out) => routines.dropout(x, ids, width, -77, 0.3, out), 0);
        agree(x.length, (routines, out) => routines.randomSigns(ids, width, 9, 1 / 3, out), 0);
      }
    });

    test('find the first value that is not finite', () => {
      const x = randomValues(10_000, 6);
      assert.equal(addon.firstNonFinite(x), -1);
      x[9999] = NaN;
      assert.equal(addon.firstNonFinite(x), 9999);
      x[4097] = -Infinity;
      assert.equal(addon.firstNonFinite(x), 4097);
    });

    test('give up without writing once the stop flag is set', (context) => {
      const flag = new Int32Array(new SharedArrayBuffer(4));
      addon.watchStopFlag(flag);
      context.after(() => addon.watchStopFlag(new Int32Array(0)));

      const x = randomValues(200 * 200, 7);
      const square = (out) => addon.denseProduct(x, false, x, false, 1, 200, 200, 200, out);
      square(new Float32Array(x.length));

      Atomics.store(flag, 0, 1);
      const out = new Float32Array(x.length);
      assert.throws(() => square(out), /stopped/);
      assert.ok(out.every((value) => value === 0));
    });

    test('refuse wrong shapes, indices and types', () => {
      const floats = (length) => new Float32Array(length);
      const ints = (...values) => Int32Array.from(values);
      const product = (starts, ends, out = floats(4)) =>
        addon.sparseProduct(starts, ends, floats(ends.length), 1, floats(4), NONE, 2, 'all', out);

      product(ints(0, 1, 2), ints(0, 1));
      for (const [call, message] of [
        [() => product(ints(0, 1, 2), ints(0, 2)), /index is out of range/],
        [() => product(ints(0, 1, 2), ints(0, -1)), /index is out of range/],
        [() => product(ints(0, 3, 2), ints(0, 1)), /not ascending/],
        [() => product(ints(0, 1, 3), ints(0, 1)), /do not span/],
        [() => product(ints(0, 1, 2), ints(0, 1), floats(3)), /wrong length/],
        [() => product(ints(0, 1, 2), floats(2)), /expected an Int32Array/],
        [() => addon.gatherRows(floats(4), ints(2), 2, floats(2)), /out of range/],
        [() => addon.gatherRows(floats(4), ints(0), 0, floats(0)), /multiple of its width/],
        [() => addon.addRowsAt(floats(2), ints(2), 2, floats(4)), /out of range/],
        [() => addon.copyColumns(floats(4), 2, 1, 2, floats(4), 2, 0), /out of range/],
        [
          () => addon.denseProduct(floats(4), false, floats(4), false, 1, 2, 2, 3, floats(4)),
          /shapes/,
        ],
        [() => addon.sumAxis(floats(4), -1, 4, 1, floats(1)), /expected a size/],
        [
          () =>
            addon.treeScan(
              ints(1),
              ints(-1, 2),
              floats(2),
              ints(),
              true,
              floats(1),
              1,
              NONE,
              1,
              NONE,
              floats(2),
              1,
              floats(2),
            ),
          /parent is out of range/,
        ],
        [() => addon.fill(1), /number of arguments/],
      ]) {
        assert.throws(call, message);
      }
    });
  });
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadLevel, runnableLevels } from '../../../dist/gpu-worker/devices/cpu/addon.js';
import { chooseOrder } from '../../../dist/gpu-worker/devices/cpu/visit-order.js';
import { buildGraph } from '../../../dist/graph/build.js';
import { mix } from '../../../dist/graph/random.js';
import { assertClose, randomValues, range } from '../../support/matrices.js';
import { awkwardGraph } from '../../support/sample-graphs.js';

const NONE = new Float32Array(0);
const NODES = 100_000;

/** Each node has eight edges, to the nodes that `targetOf(node, draw)` names. */
function graphWith(targetOf) {
  const sources = Int32Array.from({ length: 8 * NODES }, (_, edge) => edge >> 3);
  const targets = sources.map((node, edge) => targetOf(node, mix(edge + 1) >>> 1));
  return buildGraph({ nodes: NODES, sources, targets }, { directed: false });
}

for (const level of runnableLevels()) {
  const addon = loadLevel(level);
  addon.setThreads(2);

  test(`a ${level} product has the same bits in visit order, with or without a halo`, () => {
    const [nodes, owned] = [220, 170];
    const graph = awkwardGraph(nodes);
    const offsets = graph.offsets.subarray(0, owned + 1);
    const columns = graph.targets.subarray(0, offsets[owned]);

    const order = new Int32Array(owned);
    addon.visitOrder(offsets, columns, order);
    assert.deepEqual([...order.toSorted()], [...range(owned)]);
    assert.notDeepEqual([...order], [...range(owned)]);

    for (const [width, heads] of [
      [1, 1],
      [33, 3],
      [48, 1],
      [128, 2],
    ]) {
      const matrix = [offsets, columns, randomValues(columns.length * heads, 1), heads];
      const x = randomValues(nodes * width, 2);
      const [own, halo] = [x.subarray(0, owned * width), x.subarray(owned * width)];
      const expected = new Float32Array(owned * width);
      addon.sparseProduct(...matrix, x, NONE, width, 'all', expected);

      // Rows that start a cache line are written another way.
      const padded = new Float32Array(expected.length + 17);
      for (const shift of [0, 1]) {
        const out = padded
          .subarray(addon.prepareBuffer(padded) + shift)
          .subarray(0, expected.length);
        addon.sparseProductInOrder(order, ...matrix, x, NONE, width, 'all', out.fill(NaN));
        assert.deepEqual(out, expected);

        addon.sparseProductInOrder(order, ...matrix, own, NONE, width, 'interior', out.fill(NaN));
        addon.sparseProductInOrder(order, ...matrix, own, halo, width, 'boundary', out);
        assert.deepEqual(out, expected);

        const addend = randomValues(out.length, 3);
        const mixed = expected.map((value, i) => 2 * value - own[i] + 0.5 * addend[i]);
        for (const each of [order, new Int32Array(0)]) {
          const mix = [Float32Array.of(2, -1, 0.5), addend, each];
          addon.mixedProduct(...mix, ...matrix, own, halo, width, 'all', out);
          assertClose(out, mixed);
        }
      }
    }
  });

  test(`a ${level} product refuses an order that does not fit its rows`, () => {
    const one = Float32Array.of(1);
    const product = [
      Int32Array.of(0, 1),
      Int32Array.of(0),
      one,
      1,
      one,
      NONE,
      1,
      'all',
      one.slice(),
    ];
    assert.throws(() => addon.sparseProductInOrder(Int32Array.of(1), ...product), /out of range/);
    assert.throws(() => addon.sparseProductInOrder(Int32Array.of(0, 0), ...product), /length/);
  });
}

const [level] = runnableLevels();

test('reorders scattered communities, and neither a band nor noise', { skip: !level }, () => {
  const orderOf = ({ offsets, targets }) => chooseOrder(loadLevel(level), offsets, targets);
  assert.equal(orderOf(graphWith((node, draw) => (node + (draw % 50)) % NODES)).length, 0);
  assert.equal(orderOf(graphWith((_, draw) => draw % NODES)).length, 0);

  // A community is the hundred nodes that are equal modulo 1,000.
  const order = orderOf(graphWith((node, draw) => (node + 1000 * (draw % 100)) % NODES));
  const changes = order.filter((node, i) => node % 1000 !== order[i - 1] % 1000).length;
  assert.equal(order.length, NODES);
  assert.ok(changes < NODES / 20, `${changes} changes of community`);
});

// Each SIMD level's dense kernels against TensorFlow.js's own JavaScript kernels.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadTensorFlow, tf } from '../../../dist/engine/tensorflow.js';
import { loadLevel, runnableLevels } from '../../../dist/gpu-worker/devices/cpu/addon.js';
import { openCpu } from '../../../dist/gpu-worker/devices/cpu/cpu-device.js';
import { assertClose, randomValues } from '../../support/matrices.js';

loadTensorFlow();

const random = (...shape) => {
  const size = shape.reduce((a, b) => a * b, 1);
  return tf.tensor(randomValues(size, size + shape.length), shape);
};

const cases = new Map();
for (const [m, n, k] of [
  [1, 1, 1],
  [7, 33, 5],
  [301, 17, 31],
  [13, 261, 259],
  [35, 10, 2100],
  [0, 3, 4],
  [3, 4, 0],
]) {
  for (const [ta, tb] of [false, true].flatMap((a) => [false, true].map((b) => [a, b]))) {
    cases.set(`matMul ${[m, n, k, ta, tb]}`, () =>
      tf.matMul(ta ? random(k, m) : random(m, k), tb ? random(n, k) : random(k, n), ta, tb),
    );
  }
}
for (const [m, n, k] of [
  [11, 21, 1],
  [1, 21, 11],
  [11, 1, 21],
  [13, 19, 9],
]) {
  cases.set(`batched ${[m, n, k]}`, () => tf.matMul(random(9, m, k), random(9, k, n)));
  cases.set(`batched transposes ${[m, n, k]}`, () =>
    tf.matMul(random(9, k, m), random(9, n, k), true, true),
  );
}
for (const name of 'abs elu exp leakyRelu neg relu sigmoid sign square step tanh'.split(' ')) {
  cases.set(name, () => tf[name](random(40_003)));
}
for (const name of ['log', 'reciprocal', 'rsqrt', 'sqrt']) {
  cases.set(name, () => tf[name](tf.add(tf.abs(random(1003)), 0.1)));
}
for (const name of ['sigmoid', 'tanh', 'softmax']) {
  cases.set(`saturated ${name}`, () => tf[name](tf.mul(random(50, 9), 500)));
}
for (const name of ['add', 'sub', 'mul', 'div', 'maximum', 'minimum']) {
  for (const other of [[], [19], [3, 1], [701, 1, 1], [701, 1, 19], [701, 3, 19]]) {
    cases.set(`${name} ${other}`, () => tf[name](random(701, 3, 19), random(...other)));
    cases.set(`${name} from ${other}`, () => tf[name](random(...other), random(701, 3, 19)));
  }
}
for (const axis of [0, 1, 2, [0, 1], [1, 2], undefined]) {
  cases.set(`sum ${axis}`, () => tf.sum(random(2300, 3, 5), axis, axis === 1));
}
for (const axis of [0, 1]) {
  cases.set(`concat ${axis}`, () => tf.concat([random(37, 37), random(37, 37)], axis));
}
cases.set('outer broadcast', () => tf.mul(random(9, 7, 1), random(9, 1, 5)));
cases.set('empty sum', () => tf.sum(random(0, 4), 0));
cases.set('max', () => tf.max(random(50, 21), 1));
cases.set('cumsum', () => tf.cumsum(random(50, 21), 1));
cases.set('reverse cumsum', () => tf.cumsum(random(50, 21), 1, false, true));
cases.set('slice rows', () => tf.slice(random(50, 21), 3, 9));
cases.set('slice columns', () => tf.slice(random(50, 21), [0, 4], [-1, 7]));
cases.set('fill', () => tf.concat([tf.fill([3], 2.5), tf.zerosLike(random(2))]));

async function evaluate(addon, onStockKernel) {
  await openCpu(addon, onStockKernel);
  return [...cases.values()].map((compute) =>
    tf.tidy(() => {
      const result = compute();
      return { shape: result.shape, values: result.dataSync().slice() };
    }),
  );
}

const expected = await evaluate(undefined);

for (const level of runnableLevels()) {
  test(`the ${level} dense kernels agree with the stock ones, on any thread count`, async () => {
    const addon = loadLevel(level);
    const actual = await evaluate(addon, (name) => assert.match(name, /Identity|Cast|Reshape/));

    [...cases.keys()].forEach((name, i) => {
      assert.deepEqual(actual[i].shape, expected[i].shape, name);
      assertClose(actual[i].values, expected[i].values, 1e-5, name);
    });

    addon.setThreads(3);
    assert.deepEqual(await evaluate(addon), actual);
  });
}

test('a NaN passes through activations, so that divergence shows', async () => {
  await openCpu(runnableLevels().map(loadLevel).at(-1));
  for (const name of ['relu', 'elu', 'exp', 'sigmoid', 'tanh', 'softmax']) {
    assert.ok(Number.isNaN(tf.tidy(() => tf[name](tf.fill([40], NaN)).dataSync()[3])), name);
  }
});

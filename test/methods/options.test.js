import assert from 'node:assert/strict';
import { test } from 'node:test';
import { catalogue, findMethod } from '../../dist/methods/catalogue.js';
import { describeMethod } from '../../dist/methods/describe.js';
import { resolveOptions } from '../../dist/methods/options.js';

const resolve = (name, options, preset) => resolveOptions(findMethod(name), { options, preset });

test('every option has a default, a type and help, and every preset is valid', () => {
  for (const method of catalogue) {
    const { options, presets } = describeMethod(method);
    for (const option of options) {
      const label = `${method.name}.${option.name}`;
      assert.deepEqual(option.default, resolve(method.name)[option.name], label);
      assert.match(option.type, /^(integer|number|boolean|string|array)$/, label);
      assert.ok(option.description.length > 0, label);
    }
    for (const [preset, values] of Object.entries(presets)) {
      const resolved = resolve(method.name, {}, preset);
      const { encoding = '', ...rest } = values;
      assert.deepEqual({ ...resolved, ...rest }, resolved);
      // An encoding comes back with its other settings spelled out.
      assert.ok((resolved.encoding ?? '').startsWith(encoding));
    }
  }
});

test('text from a command line becomes the declared type, under any usual spelling', () => {
  const given = { hops: '3', 'self-loops': 'no', normalization: 'none', teleport: '1e-1' };
  assert.deepEqual(resolve('propagate', given), {
    hops: 3,
    selfLoops: false,
    normalisation: 'none',
    teleport: 0.1,
    halo: 'float32',
    direction: 'undirected',
  });
  assert.deepEqual(resolve('fastrp', { weights: '0, 1,0.5' }).weights, [0, 1, 0.5]);
});

for (const [name, options, preset, message] of [
  ['propogate', {}, undefined, /Unknown method "propogate". Did you mean "propagate"\?/],
  ['propagate', { hop: '2' }, undefined, /no option "hop". Did you mean "hops"\?/],
  ['propagate', { hops: 'two' }, undefined, /hops="two" of propagate: it must be a whole number/],
  ['propagate', { hops: '' }, undefined, /it must be a whole number/],
  ['propagate', { hops: '-1' }, undefined, /it must be at least 0/],
  ['pagerank', { damping: 1 }, undefined, /it must be below 1/],
  ['propagate', { direction: 'up' }, undefined, /one of undirected, in, out/],
  ['fastrp', { weights: '1,x' }, undefined, /numbers separated by commas/],
  ['fastrp', {}, 'constructor', /no preset "constructor"/],
]) {
  test(`refuses ${name} with ${preset ?? JSON.stringify(options)}`, () => {
    assert.throws(() => resolve(name, options, preset), { code: 'bad-input', message });
  });
}

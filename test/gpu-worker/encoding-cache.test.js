import assert from 'node:assert/strict';
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { EncodingFolder, openEncodingCache } from '../../dist/gpu-worker/storage/encoding-cache.js';
import { scratchFolder } from '../support/result-files.js';

function put(cache, key, run, nodes) {
  const values = Float32Array.from(nodes.flatMap((node) => [node, run]));
  const matrix = { kind: 'dense', rows: nodes.length, width: 2, values };
  cache.write(key, Int32Array.from(nodes), { matrix, run, metrics: { exact: true }, notes: [] });
}

const get = (cache, key, nodes) => cache.read(key, Int32Array.from(nodes));

test('serves any partition from the pieces of one run, and never mixes runs', () => {
  const cache = new EncodingFolder(scratchFolder());
  put(cache, 'a', 1, [4, 0]);
  put(cache, 'a', 2, [1, 3]);
  assert.equal(get(cache, 'a', [3, 0]), undefined);

  put(cache, 'a', 2, [2, 0, 4]);
  const { matrix, ...rest } = get(cache, 'a', [3, 0]);
  assert.deepEqual([...matrix.values], [3, 2, 0, 2]);
  assert.deepEqual(rest, { run: 2, metrics: { exact: true }, notes: [] });
  assert.equal(get(cache, 'b', [3, 0]), undefined);
});

test('a damaged file, or a folder that cannot be made, is only a miss', () => {
  const folder = scratchFolder();
  const cache = new EncodingFolder(folder);
  put(cache, 'a', 1, [0, 1]);

  const path = join(folder, readdirSync(folder)[0]);
  const bytes = readFileSync(path);
  for (const damaged of [bytes.with(-1, 7), bytes.subarray(0, 40)]) {
    writeFileSync(path, damaged);
    assert.equal(get(cache, 'a', [0, 1]), undefined);
  }

  const blocked = new EncodingFolder(join(path, 'below-a-file'));
  put(blocked, 'a', 1, [0]);
  assert.equal(get(blocked, 'a', [0]), undefined);
  assert.equal(openEncodingCache({ HALOGRAPH_ENCODING_CACHE: 'none' }), undefined);
});

test('makes room by removing what was used longest ago, and nothing of anyone else', () => {
  const folder = scratchFolder();
  const cache = new EncodingFolder(folder, 30_000);
  const nodes = Array.from({ length: 1000 }, (_, node) => node);
  writeFileSync(join(folder, 'thesis.txt'), new Uint8Array(50_000));
  put(cache, 'used', 1, nodes);
  put(cache, 'idle', 1, nodes);
  for (const name of readdirSync(folder)) utimesSync(join(folder, name), 0, 0);

  get(cache, 'used', nodes);
  put(cache, 'new', 1, nodes);
  const kept = ['used', 'idle', 'new'].filter((key) => get(cache, key, nodes));
  assert.deepEqual(kept, ['used', 'new']);
  assert.ok(readdirSync(folder).includes('thesis.txt'));
});

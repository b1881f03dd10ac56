import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { splitFeatures } from '../../dist/coordinator/planning/split-features.js';
import { readShardFeatures } from '../../dist/gpu-worker/compute/shard-features.js';
import { readCheckpoint, writeCheckpoint } from '../../dist/gpu-worker/storage/bundle-file.js';
import { denseOffset, writeFeatures } from '../../dist/gpu-worker/storage/feature-file.js';
import * as graphs from '../../dist/gpu-worker/storage/graph-file.js';
import { rowOrderOf } from '../../dist/gpu-worker/storage/row-order.js';
import { cutShards } from '../../dist/partitioner/shard.js';
import { randomFeatures, range, toRows } from '../support/matrices.js';
import { scratchFolder } from '../support/result-files.js';
import { awkwardGraph } from '../support/sample-graphs.js';

const folder = scratchFolder();
const path = join(folder, 'file');
const graph = awkwardGraph(30, { weighted: true });
const partOf = Int32Array.from(range(30), (node) => ((node * 7) % 5 < 3 ? 0 : 2));
const shards = [...cutShards(graph, partOf, 3, Int32Array.from(range(30).reverse()))];

/** Changes one byte of the file, or cuts it short, in many ways. */
function forEachDamage(check) {
  const sound = readFileSync(path);
  const place = fc.nat(sound.length - 1);
  const damage = fc.property(place, fc.nat(255), (at, flipped) => {
    const bytes = Buffer.from(flipped === 0 ? sound.subarray(0, at) : sound);
    bytes[at] ^= flipped;
    writeFileSync(path, bytes);

    try {
      check();
    } catch (error) {
      if (error.code !== 'bad-input') throw error;
    }
  });
  fc.assert(damage, { seed: 1, numRuns: 400 });
}

function assertInBounds(offsets, indices, limit) {
  assert.ok(offsets.every((offset, row) => offset >= (offsets[row - 1] ?? 0)));
  assert.equal(offsets.at(-1), indices.length);
  assert.ok(indices.every((index) => index >= 0 && index < limit));
}

test('a damaged graph is refused, or else has every index in bounds', () => {
  graphs.writeGraph(path, graph);
  assert.deepEqual(graphs.readGraph(path).targets, graph.targets);

  forEachDamage(() => {
    const { offsets, targets, nodes } = graphs.readGraph(path);
    assertInBounds(offsets, targets, nodes);
  });
});

test('a damaged shard is refused, or else has every index in bounds', () => {
  graphs.writeShard(path, shards[2]);
  assert.deepEqual(graphs.readShard(path), shards[2]);

  forEachDamage(() => {
    const { offsets, slots, starts } = graphs.readShard(path);
    assertInBounds(offsets, slots, starts.at(-1));
  });
});

test('a damaged checkpoint is refused, or else holds the same state', () => {
  const state = Uint8Array.from(range(200));
  writeCheckpoint(path, state);
  forEachDamage(() => assert.deepEqual(readCheckpoint(path), state));
});

test('a file from a later release is refused as such', () => {
  graphs.writeGraph(path, graph);
  writeFileSync(path, readFileSync(path, 'latin1').replace('"version":1', '"version":2'), 'latin1');
  assert.throws(() => graphs.readGraph(path), /format version 2.*Upgrade/);
});

function toSparse(rows, width) {
  const entries = rows.map((row) => range(width).filter((column) => row[column] !== 0));
  const offsets = Int32Array.from([
    0,
    ...entries.map((_row, i) => entries.slice(0, i + 1).flat().length),
  ]);
  const values = Float32Array.from(entries.flatMap((columns, i) => columns.map((j) => rows[i][j])));
  const columns = Int32Array.from(entries.flat());
  return { kind: 'sparse', rows: rows.length, width, offsets, columns, values };
}

// The dense rows are wide enough that they straddle the blocks in which files are read.
for (const [kind, width] of [
  ['dense', 9001],
  ['sparse', 7],
]) {
  test(`each shard gets its own ${kind} rows, from the whole file or from a split one`, async () => {
    const dense = randomFeatures(30, width);
    dense.values.set(dense.values.map((value) => Math.max(0, value)));
    const rows = toRows(dense.values, width);
    const sparse = kind === 'sparse';
    writeFeatures(path, sparse ? toSparse(rows, width) : dense);

    const features = { blob: kind, path, sparse, width, byteOffset: denseOffset(30, width) };
    const quality = { partSizes: shards.map(({ globalIds }) => globalIds.length) };
    const layout = { folder, shards, quality, readPartOf: () => partOf };
    const split = await splitFeatures(features, layout, false);

    for (const shard of shards) {
      const own = [...shard.globalIds].map((node) => rows[node]);
      const expected = sparse
        ? toSparse(own, width)
        : { kind, rows: own.length, width, values: Float32Array.from(own.flat()) };

      for (const source of [
        features,
        { ...features, path: split[shard.part], ownRowsOnly: true },
      ]) {
        const allocate = (length) => new Float32Array(length);
        assert.deepEqual(readShardFeatures(source, rowOrderOf(shard), allocate), expected);
      }
    }
  });
}

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { previewOf } from '../../../dist/coordinator/results/preview.js';
import { writeFeatures } from '../../../dist/gpu-worker/storage/feature-file.js';
import { NodeIds } from '../../../dist/graph/node-ids.js';
import { normal } from '../../../dist/graph/random.js';
import { scratchFolder } from '../../support/result-files.js';

function sampleOf(rows, width, entry, columns = {}) {
  const path = join(scratchFolder(), 'embeddings.npy');
  const values = new Float32Array(rows * width).map((_, at) =>
    entry(Math.floor(at / width), at % width),
  );
  writeFeatures(path, { kind: 'dense', rows, width, values });

  const { sample } = previewOf({
    ids: NodeIds.range(rows),
    embeddings: { path, width },
    ...columns,
  });
  const bytes = new Int8Array(Buffer.from(sample.rows.base64, 'base64'));
  const kept = sample.rows.width;
  const vectors = sample.rows.scales.map((scale, row) =>
    Array.from(bytes.subarray(row * kept, (row + 1) * kept), (byte) => byte * scale),
  );
  return { ...sample, vectors };
}

test('a sample is bounded, spread over the graph, and keeps ids, rows and colours together', () => {
  const cluster = new Int32Array(30_000).map((_, node) => node % 15);
  const { ids, vectors, colourings } = sampleOf(30_000, 2, (node, column) => node * column, {
    cluster,
  });
  const nodes = ids.map(Number);
  const mean = nodes.reduce((a, b) => a + b) / nodes.length;

  assert.equal(new Set(nodes).size, 2000);
  assert.ok(Math.abs(mean - 15_000) < 15);
  assert.equal(new Set(colourings[0].values).size, 15, 'a fixed stride would meet one cluster');
  for (const [row, node] of nodes.entries()) {
    assert.equal(colourings[0].values[row], String(node % 15));
    assert.ok(Math.abs(vectors[row][1] - (node - mean)) <= 1e-3 * Math.abs(node - mean));
  }
});

test('wide rows are folded with their distances roughly intact', () => {
  const entry = (node, column) => node + normal(1, node, column);
  const { vectors } = sampleOf(6, 3000, entry);
  assert.equal(vectors[0].length, 128);

  for (let node = 1; node < 6; node++) {
    const gaps = Array.from(
      { length: 3000 },
      (_, column) => entry(node, column) - entry(0, column),
    );
    const folded = vectors[node].map((value, column) => value - vectors[0][column]);
    assert.ok(Math.abs(Math.hypot(...folded) / Math.hypot(...gaps) - 1) < 0.25);
  }
});

test('constant and non-finite rows give finite points', () => {
  for (const entry of [() => 3, (node) => [Number.NaN, Infinity, 1][node]]) {
    assert.ok(sampleOf(3, 4, entry).vectors.flat().every(Number.isFinite));
  }
});

test('the rankings agree with a sort', () => {
  const score = new Float32Array(500).map((_, node) => Math.round(5 * normal(2, node, 0)));
  const cluster = new Int32Array(500).map((_, node) => Math.floor(Math.sqrt(node / 100)));
  const { highestScores, largestClusters } = previewOf({ ids: NodeIds.range(500), score, cluster });

  const sorted = [...score.entries()].sort((a, b) => b[1] - a[1]).slice(0, 10);
  assert.deepEqual(
    highestScores,
    sorted.map(([node, value]) => [String(node), value]),
  );
  assert.deepEqual(largestClusters.flat(), ['1', 300, '0', 100, '2', 100]);
});

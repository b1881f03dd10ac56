import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadDataset } from '../../dist/graph/dataset.js';
import {
  communities,
  mesh,
  plantedFeatures,
  writeGenerated,
} from '../../dist/graph/generators/index.js';
import { folderWith, refuses } from './files.js';

const near = (value, expected, tolerance) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not near ${expected}`);

test('plants communities with the asked degree and mixing, hubs and shuffled ids', () => {
  const { nodes, offsets, targets, groups } = communities({ nodes: 20_000 });
  let crossing = 0;
  let hub = 0;
  for (let node = 0; node < nodes; node++) {
    const row = targets.subarray(offsets[node], offsets[node + 1]);
    crossing += row.filter((neighbour) => groups[neighbour] !== groups[node]).length;
    hub = Math.max(hub, row.length);
    assert.ok(!row.includes(node));
  }

  near(targets.length / nodes, 20, 0.3);
  near(crossing / targets.length, 0.2, 0.01);
  assert.ok(hub > 300);
  assert.equal(new Set(groups.subarray(0, 500)).size, 20);
});

test('gives the same graph for the same seed, and another for another', () => {
  assert.deepEqual(communities({ nodes: 300, seed: 1 }), communities({ nodes: 300, seed: 1 }));
  assert.notDeepEqual(communities({ nodes: 300, seed: 1 }), communities({ nodes: 300, seed: 2 }));
  for (const nodes of [2, 3, 19, 20]) assert.equal(communities({ nodes }).nodes, nodes);
});

test('makes a mesh with the edges of a triangulated square', () => {
  const side = 30;
  const edges = 2 * side * (side - 1) + (side - 1) ** 2;
  assert.equal(mesh({ nodes: side * side }).targets.length, 2 * edges);
});

test('writes a folder that loads as the same undirected graph', async () => {
  const options = { nodes: 400, width: 5, seed: 3 };
  const folder = folderWith();
  await writeGenerated('mesh', { nodes: 9 }, folder);
  const { edges } = await writeGenerated('communities', options, folder);

  const planted = communities(options);
  const { groups, labels, ...graph } = planted;
  const dataset = await loadDataset({ graph: folder });
  assert.deepEqual(dataset.graph, graph);
  assert.deepEqual(dataset.labels.values, labels);
  assert.deepEqual(new Set(dataset.split), new Set([1, 2, 3]));
  assert.equal(dataset.reading.rows, edges);

  const stored = readFileSync(join(folder, 'features.npy')).subarray(dataset.features.byteOffset);
  assert.deepEqual(stored, Buffer.from(plantedFeatures(planted, options).values.buffer));
});

test('refuses bad sizes, and a folder of other files', async () => {
  const folder = folderWith({ 'edges.csv': 'mine' });
  await refuses(writeGenerated('mesh', { nodes: 9 }, folder), /not generated/);
  await refuses(writeGenerated('mesh', { nodes: 1.5 }, folder), /--nodes is 1.5/);
  assert.deepEqual(readdirSync(folder), ['edges.csv']);
});

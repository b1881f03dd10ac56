import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspectDataset } from '../../dist/graph/inspect.js';
import { loadFolder } from './files.js';

const FILES = {
  'edges.csv': '0,1\n1,0\n0,1\n0,2\n0,3\n0,4\n5,5\n6,7\n',
  'labels.csv': 'node,label\n0,a\n8,b\n',
};

test('counts pairs, loops, isolated nodes, components and merged rows', async () => {
  const { file, layout, notes, ...counts } = inspectDataset(await loadFolder(FILES));
  assert.deepEqual(JSON.parse(JSON.stringify(counts)), {
    nodes: 9,
    edges: 7,
    pairs: 5,
    selfLoops: 1,
    isolated: 2,
    components: 4,
    largestComponent: 5,
    directed: true,
    weighted: false,
    format: 'edge list',
    direction: 'as written',
    rows: 8,
    mergedRows: 1,
    degrees: {
      min: 0,
      median: 1,
      mean: 10 / 9,
      max: 4,
      histogram: [
        { from: 0, to: 0, nodes: 2 },
        { from: 1, to: 1, nodes: 6 },
        { from: 2, to: 3, nodes: 0 },
        { from: 4, to: 7, nodes: 1 },
      ],
    },
    labels: { kind: 'classes', classes: 2, labelled: 2 },
  });
});

test('counts an undirected edge once', async () => {
  const { edges, mergedRows, direction } = inspectDataset(
    await loadFolder(FILES, { undirected: true }),
  );
  assert.deepEqual([edges, mergedRows, direction], [6, 2, 'requested']);
});

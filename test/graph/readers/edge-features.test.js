import assert from 'node:assert/strict';
import { test } from 'node:test';
import { labelsOf, loadFolder, refuses } from '../files.js';

const EDGES = { 'edges.csv': 'source,target,value,kind,level\n0,1,-2.5,road,3\n1,2,4,rail,1\n' };
const featuresOf = ({ edgeFeatures: { columns, values } }) => [
  columns.map(({ name, category }) => (category ? `${name}=${category}` : name)),
  [...values],
];

test('takes numbers as they are and text as categories, and no chosen column as the weight', async () => {
  const dataset = await loadFolder(EDGES, {
    edgeColumns: ['value', 'kind'],
    edgeCategories: ['level'],
  });
  assert.deepEqual(featuresOf(dataset), [
    ['value', 'kind=rail', 'kind=road', 'level=1', 'level=3'],
    [-2.5, 0, 1, 0, 1, 4, 1, 0, 1, 0],
  ]);
  assert.equal(dataset.graph.weights, undefined);
});

test('takes the attributes of a property graph, and the columns that a folder declares', async () => {
  const links = [
    { source: 'a', target: 'b', length: 2 },
    { source: 'b', target: 'c', length: 5 },
  ];
  const json = await loadFolder(
    { 'g.json': JSON.stringify({ nodes: [], links }) },
    { edgeColumns: ['length'] },
  );
  assert.deepEqual(featuresOf(json), [['length'], [2, 5]]);

  const declared = await loadFolder({ ...EDGES, 'dataset.json': '{"edgeColumns": ["value"]}' });
  assert.deepEqual(featuresOf(declared), [['value'], [-2.5, 4]]);
});

test('refuses a missing column, a gap among numbers, and a format with no columns', async () => {
  await refuses(loadFolder(EDGES, { edgeColumns: ['size'] }), /size/);
  await refuses(
    loadFolder({ 'edges.csv': 'source,target,size\n0,1,2\n1,2,\n' }, { edgeColumns: ['size'] }),
    /line 3: "size" is ""/,
  );
  await refuses(
    loadFolder({ 'edges.csv': 'source,target,size\n0,1,n/a\n1,2,3\n' }, { edgeColumns: ['size'] }),
    /line 3: "size" is a number here, and "n\/a" for the first edge/,
  );
  await refuses(
    loadFolder({ 'g.graph': '2 1\n2\n1\n' }, { edgeColumns: ['size'] }),
    /no columns of edge features/,
  );
  await refuses(loadFolder({ ...EDGES, 'dataset.json': '{"edgeColumns": "value"}' }), /not a list/);
});

test('reads further tasks as labels, and keeps them out of the features', async () => {
  const nodes = { 'nodes.csv': 'id,x,label,risk\n0,1.5,a,7\n1,2.5,b,8\n2,3.5,a,\n' };
  const dataset = await loadFolder(
    { ...EDGES, ...nodes },
    { weights: false, taskColumns: ['risk'] },
  );
  assert.deepEqual(labelsOf({ labels: dataset.furtherLabels[0] }), ['7', '8', null]);
  assert.equal(dataset.features.width, 1);
});

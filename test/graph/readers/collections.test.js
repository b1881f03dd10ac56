import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { arcsOf, idsOf, labelsOf, loadFolder, refuses, rowsOf } from '../files.js';

const TU = {
  'T_A.txt.gz': gzipSync('2, 1\n1, 2\n3, 4\n4, 3\n'),
  'T_graph_indicator.txt': '1\n1\n2\n2\n2\n',
  'T_graph_labels.txt': '1\n-1\n',
  'T_node_labels.txt': '10\n2\n2\n2\n10\n',
  'T_node_attributes.txt': '.5\n1\n2\n3\n4\n',
  'T_edge_attributes.txt': '21\n12\n34\n43\n',
  'splits/fold-0.csv': 'graph,split\n1,train\n0,test\n',
};

const OGB = {
  'raw/num-node-list.csv': '2\n3\n',
  'raw/num-edge-list.csv': '1\n1\n',
  'raw/edge.csv': '0,1\n2,0\n',
  'raw/edge-feat.csv': '7\n8\n',
  'raw/graph-label.csv': '1.0,0.5\n,2\n',
  'split/scaffold/train.csv': '1\n',
  'split/scaffold/valid.csv': '0\n',
};

const targetsOf = ({ targets }) => targets.map((labels) => labelsOf({ labels }));

test('reads a TU collection as one block-diagonal graph', async () => {
  const { collection, ...dataset } = await loadFolder(TU);

  assert.deepEqual(idsOf(dataset), ['1', '2', '3', '4', '5']);
  assert.deepEqual(arcsOf(dataset), ['1>2', '2>1', '3>4', '4>3']);
  assert.deepEqual(rowsOf(dataset.features).slice(0, 2), [
    [0.5, 0, 1],
    [1, 1, 0],
  ]);
  assert.deepEqual([...collection.graphOfNode], [0, 0, 1, 1, 1]);
  assert.deepEqual(targetsOf(collection), [['1', '-1']]);
  const { sources, values } = dataset.edgeFeatures;
  assert.deepEqual(
    [[...sources], [...values]],
    [
      [1, 0, 2, 3],
      [21, 12, 34, 43],
    ],
  );
  assert.deepEqual(
    collection.nodeColumns.map(({ category }) => category),
    [undefined, '2', '10'],
  );
  assert.deepEqual([...collection.split], [3, 1]);
});

test('reads an OGB collection, whose edges are listed once and whose targets have gaps', async () => {
  const { collection, ...dataset } = await loadFolder(OGB);

  assert.deepEqual(arcsOf(dataset), ['0>1', '1>0', '2>4', '4>2']);
  assert.deepEqual([...dataset.edgeFeatures.values], [1, 0, 0, 1]);
  assert.deepEqual(dataset.edgeFeatures.columns[1], { name: 'column 1', category: '8' });
  assert.deepEqual(targetsOf(collection), [
    ['1', null],
    [0.5, 2],
  ]);
  assert.deepEqual([...collection.split], [2, 1]);
});

test('reads a single OGB graph with the labels and split of its nodes', async () => {
  const dataset = await loadFolder({
    'raw/num-node-list.csv': '3\n',
    'raw/num-edge-list.csv': '1\n',
    'raw/edge.csv': '2,0\n',
    'raw/node-label.csv': '4\n5\n4\n',
    'split/time/test.csv': '2\n',
  });
  assert.deepEqual([arcsOf(dataset), labelsOf(dataset)], [['2>0'], ['4', '5', '4']]);
  assert.deepEqual([[...dataset.split], dataset.collection], [[0, 0, 3], undefined]);
});

test('refuses files that do not belong together', async () => {
  const cases = [
    [{ ...TU, 'T_graph_labels.txt': '1\n' }, /T_graph_labels.txt has 1 row for 2 graphs/],
    [{ ...TU, 'T_graph_indicator.txt': '1\n2\n2\n2\n2\n' }, /edge 1 joins two graphs/],
    [{ ...TU, 'T_node_attributes.txt': '1\nnan\n1\n1\n1\n' }, /line 2: "nan" is not a finite/],
    [{ ...TU, 'splits/fold-0.csv': 'graph,split\n2,train\n' }, /line 2: there is no graph "2"/],
    [{ ...OGB, 'raw/edge.csv': '0,2\n2,0\n' }, /line 1: graph 0 has only 2 nodes/],
    [{ ...OGB, 'raw/num-node-list.csv': '2\n2000000000\n' }, /not plausible/],
  ];
  for (const [files, message] of cases) await refuses(loadFolder(files), message);
});

test('gives each edge the target of whichever of its rows has one', async () => {
  const { collection } = await loadFolder({ ...TU, 'T_edge_targets.txt': '5\nNA\n7\n7\n' });
  assert.deepEqual(targetsOf({ targets: collection.edgeTargets }), [['5', '7']]);
});

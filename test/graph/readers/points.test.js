import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { arcsOf, fileWith, idsOf, labelsOf, loadFolder, npy, refuses, rowsOf } from '../files.js';

const load = (name, content, options) =>
  loadDataset({ graph: fileWith(name, content), ...options }, { mayBePoints: true });

test('reads points, with y as a coordinate and the label kept out of the features', async () => {
  const dataset = await load('shapes.csv', 'x,y,label\n0.5,1,0\n1.5,1,1\n2.5,2,0\n');
  assert.deepEqual(rowsOf(dataset.features), [
    [0.5, 1],
    [1.5, 1],
    [2.5, 2],
  ]);
  assert.deepEqual(labelsOf(dataset), ['0', '1', '0']);
  assert.deepEqual([idsOf(dataset), arcsOf(dataset)], [['0', '1', '2'], []]);
});

test("keeps the points' own ids, and reads rows with no header", async () => {
  assert.deepEqual(idsOf(await load('towns.csv', 'id,lat,lon\nayr,55.5,-4.5\nely,52.5,0.25\n')), [
    'ayr',
    'ely',
  ]);
  assert.deepEqual(rowsOf((await load('pixels.txt', '0 1 2 3 4\n0 5 6 7 8\n')).features), [
    [0, 1, 2, 3, 4],
    [0, 5, 6, 7, 8],
  ]);
});

test('still reads an edge list as one, unless told otherwise', async () => {
  for (const text of ['0,1,0.5\n0,2,1.5\n', 'a,b,source,c,target\n0.5,1,0,1,1\n0.5,1,1,1,2\n']) {
    assert.equal(arcsOf(await load('data.csv', text)).length, 2);
  }
  assert.equal(arcsOf(await load('data.csv', '1.5,2.5\n', { inputFormat: 'edges' })).length, 1);

  const grid = await load('grid.csv', 'x,y\n0,1\n0,2\n', { inputFormat: 'points' });
  assert.deepEqual(rowsOf(grid.features), [
    [0, 1],
    [0, 2],
  ]);
});

test('finds a file called points in a folder, as text or as an array', async () => {
  const array = npy('<f4', [2, 2], [1, 2, 3, 4]);
  for (const files of [{ 'points.csv': 'x,y\n1.0,2\n3.0,4\n' }, { 'points.npy': array }]) {
    const dataset = await loadFolder({ ...files, 'labels.csv': 'node,label\n0,a\n1,b\n' });
    assert.deepEqual(
      [rowsOf(dataset.features), labelsOf(dataset)],
      [
        [
          [1, 2],
          [3, 4],
        ],
        ['a', 'b'],
      ],
    );
  }
});

test('fills in a missing coordinate and refuses an infinite one, as for any features', async () => {
  const filled = await load('points.csv', 'x,y\n0.5,1\n1.5,\n2.5,3\n');
  assert.deepEqual(rowsOf(filled.features)[1], [1.5, 2]);
  await refuses(load('points.csv', 'x,y\n0.5,1\n1.5,inf\n2.5,3\n'), /line 3/);
});

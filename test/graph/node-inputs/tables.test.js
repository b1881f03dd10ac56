import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../../dist/graph/dataset.js';
import {
  assertNote,
  fileWith,
  folderWith,
  idsOf,
  labelsOf,
  loadFolder,
  refuses,
  rowsOf,
} from '../files.js';

const EDGES = 'source,target\nann,bob\nbob,cy\n';
const load = (files, options) => loadFolder({ 'edges.csv': EDGES, ...files }, options);
const features = async (text, options) =>
  rowsOf((await load({ 'features.csv': text }, options)).features);
const labels = async (text, options) => labelsOf(await load({ 'labels.csv': text }, options));

test('matches features to nodes by id, however the table is set out', async () => {
  const tables = [
    'node,a,b\ncy,5,6\nann,1.5,2\nbob,3,4\n',
    'cy,5,6\nann,1.5,2\nbob,3,4\n',
    'a;Person;b\r\n5;cy;6\r\n1,5;ann;2\r\n3;bob;4\r\n',
    ',who,0,1\n0,cy,5,6\n1,ann,1.5,2\n2,bob,3,4\n',
    'id,features\ncy,"[5, 6]"\nann,"[1.5, 2]"\nbob,"[3, 4]"\n',
    'node,a,label,b,split\ncy,5,x,6,train\nann,1.5,y,2,test\nbob,3,x,4,val\n',
  ];
  for (const text of tables)
    assert.deepEqual(
      await features(text),
      [
        [1.5, 2],
        [3, 4],
        [5, 6],
      ],
      text,
    );
});

test('gives rows without ids to the nodes 0, 1, 2', async () => {
  const dataset = await load({ 'edges.csv': '2,0\n', 'features.csv': 'x,y\n.5,1\n1.5,2\n2.5,3\n' });
  assert.deepEqual(rowsOf(dataset.features), [
    [0.5, 1],
    [1.5, 2],
    [2.5, 3],
  ]);
});

test('one-hot encodes text, fills gaps, and reports both', async () => {
  const text =
    'node,town,age,vip\nann,Rome,,true\nbob,,30,false\ncy,Oslo,NA,true\ndi,Rome,40,TRUE\n';
  const dataset = await load({ 'features.csv': text });
  assert.deepEqual(rowsOf(dataset.features), [
    [0, 1, 35, 1],
    [0, 0, 30, 0],
    [1, 0, 35, 1],
    [0, 1, 40, 1],
  ]);
  assertNote(dataset, /"town" became 2 one-hot features/);
  assertNote(dataset, /2 missing values became the column's mean/);

  const options = { featureColumns: ['age'], fillMissing: 'zero' };
  assert.deepEqual(await features(text, options), [[0], [30], [0], [40]]);
  assert.deepEqual(
    await features('node,zip\nann,9\nbob,10\ncy,9\n', { categoryColumns: ['zip'] }),
    [
      [1, 0],
      [0, 1],
      [1, 0],
    ],
  );
});

test('keeps and counts ids that only one file has, whatever the job wants', async () => {
  const graph = folderWith({
    'edges.csv': EDGES,
    'features.csv': 'node,x\nann,1\ndi,3\n',
    'labels.csv': 'node,label\ned,a\nbob,b\n',
    'split.csv': 'node,split\nann,train\nflo,test\n',
  });
  const dataset = await loadDataset({ graph });

  assert.deepEqual(idsOf(dataset), ['ann', 'bob', 'cy', 'di', 'ed']);
  assertNote(dataset, /features.csv has 1 id \(such as "di"\) that no edge has/);
  assertNote(dataset, /features.csv has no row for 3 nodes \(such as "bob"\)/);
  assertNote(dataset, /labels.csv has no row for 3 nodes .*unlabelled/);
  assertNote(dataset, /split.csv has 1 id \(such as "flo"\)/);

  const bare = await loadDataset({ graph }, { wantFeatures: false, wantLabels: false });
  assert.deepEqual(idsOf(bare), idsOf(dataset));
  assert.equal(bare.features ?? bare.labels ?? bare.split, undefined);
});

test('tells classes from numbers, and leaves gaps unlabelled', async () => {
  assert.deepEqual(await labels('node,label\ncy,NA\nann,EU\n'), ['EU', null, 'NA']);
  assert.deepEqual(await labels('node,y\nann,1.0\nbob,NA\ncy,1\n'), ['1', null, '1']);
  assert.deepEqual(await labels('who,price\nann,1.5\nbob,\ncy,2\n'), [1.5, null, 2]);
  assert.deepEqual(await labels('ann 3\nbob 4\n', { labelType: 'numbers' }), [3, 4, null]);
  assert.deepEqual(await labels('person,team\nann,red\nbob,blue\n'), ['red', 'blue', null]);

  const { labels: sorted } = await load({ 'labels.csv': 'ann,10\nbob,9\ncy,-1\n' });
  assert.deepEqual(sorted.names, ['-1', '9', '10']);
});

test('never lets the labels leak into the features of the same table', async () => {
  const table = fileWith('people.csv', 'id,x,team\nann,1,red\nbob,2,blue\ncy,3,red\n');
  for (const files of [{ features: table, labels: table }, { nodeTable: table }]) {
    const dataset = await load({}, { ...files, labelColumn: 'team' });
    assert.deepEqual(rowsOf(dataset.features), [[1], [2], [3]]);
    assert.deepEqual(labelsOf(dataset), ['red', 'blue', 'red']);
  }
});

test('takes the public split of a folder, or the one that is named', async () => {
  const files = {
    'splits/fold-0.csv': 'node,train_mask,test_mask\nann,False,True\ncy,True,False\n',
    'splits/public.csv': 'node,split\nann,train\nbob,Valid\n',
  };
  const usual = await load(files);
  assert.deepEqual([...usual.split], [1, 2, 0]);
  assertNote(usual, /Of the 2 splits .* "public" is used/);

  assert.deepEqual([...(await load(files, { split: 'fold-0' })).split], [3, 0, 1]);
  await refuses(load(files, { split: 'fold-9' }), /neither a file nor a split.*"fold-0", "public"/);
});

test('names the line and the remedy for a bad table', async () => {
  const cases = [
    ['features.csv', 'node,x\nann,1\nbob,NaN\n', /line 3: "NaN" in column "x" .*--fill-missing/],
    ['features.csv', 'node,x\nann,1\nbob,2\ncy,1O\n', /line 4: "1O" .*--category-columns/],
    ['features.csv', 'node,x,y\nann,1,2\nbob,3', /line 3: the row is cut short/],
    ['features.csv', 'node,x\nann,1\nann,2\n', /line 3: node "ann" is already on line 2/],
    ['features.csv', 'node,x\n', /has no rows/],
    ['labels.csv', 'node,label\n0,a\n1,b\n', /none of its ids, such as "0", is in .*--id-column/],
    ['labels.csv', 'node,p,q\nann,a,b\n', /which of .* is the label\? Use --label-column/],
    ['split.csv', 'node,split\nann,train\nbob,tset\n', /line 3: "tset" is not a part of a split/],
    ['dataset.json', '{"version": 2}', /newer format version/],
    ['edges.tsv', 'a\tb\n', /has both "edges.csv", "edges.tsv"/],
  ];
  for (const [name, text, message] of cases) await refuses(load({ [name]: text }), message);
  await refuses(loadFolder({}), /has no graph/);
});

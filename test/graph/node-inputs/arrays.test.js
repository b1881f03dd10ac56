import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { checkFeatureFile } from '../../../dist/graph/node-inputs/features.js';
import {
  assertNote,
  compressed,
  fileWith,
  idsOf,
  labelsOf,
  loadFolder,
  npy,
  npz,
  refuses,
  rowsOf,
} from '../files.js';

const VALUES = [1, 0, 0, 2, 3, 4];
const ROWS = [
  [1, 0],
  [0, 2],
  [3, 4],
];
const load = (name, content, options, edges = '0,1\n1,2\n') =>
  loadFolder({ 'edges.csv': edges, [name]: content }, options);

test('leaves plain float32 features in their file', async () => {
  const { features } = await load('features.npy', npy('<f4', [3, 2], VALUES));
  const { path, byteOffset, ...shape } = features;

  assert.deepEqual(shape, { kind: 'file', rows: 3, width: 2 });
  assert.deepEqual(
    [...new Float32Array(new Uint8Array(readFileSync(path)).buffer, byteOffset)],
    VALUES,
  );
  await checkFeatureFile(features);
});

test('converts any numeric type, byte order and layout', async () => {
  const types = [
    '>f4',
    '<f8',
    '>f8',
    '|i1',
    '|u1',
    '<i2',
    '>u2',
    '>i4',
    '<u4',
    '<i8',
    '>i8',
    '<u8',
  ];
  const halves = Buffer.from(Uint16Array.of(0x3c00, 0, 0, 0x4000, 0x4200, 0x4400).buffer);
  const files = [
    ...types.map((type) => npy(type, [3, 2], VALUES)),
    npy('<f2', [3, 2], halves),
    npy('<f4', [3, 2], [1, 0, 3, 0, 2, 4], true),
    gzipSync(npy('<f4', [3, 2], VALUES)),
  ];
  for (const file of files)
    assert.deepEqual(rowsOf((await load('features.npy', file)).features), ROWS);
});

test('reads sparse features by rows, by columns and unsorted with repeats', async () => {
  const matrices = [
    compressed('csr', [3, 2], [0, 1, 2, 5], [0, 1, 1, 0, 1], [1, 2, 5, 3, -1]),
    compressed('csc', [3, 2], [0, 2, 4], [0, 2, 1, 2], [1, 3, 2, 4]),
  ];
  for (const members of matrices) {
    const { features } = await load('features.npz', npz(members));
    assert.deepEqual(rowsOf(features), ROWS);
    assert.deepEqual([...features.columns], [0, 1, 0, 1]);
  }
});

test('gives row i to the id i, and makes further rows isolated nodes', async () => {
  const dataset = await load('features.npy', npy('<f8', [3, 2], VALUES), {}, '2,0\n');
  assert.deepEqual(idsOf(dataset), ['0', '1', '2']);
  assertNote(dataset, /1 id \(such as "1"\) that no edge has/);
});

test('says how to supply ids where rows cannot be nodes, and takes them', async () => {
  const file = npy('<f4', [3, 2], VALUES);
  await refuses(load('features.npy', file, {}, '1,2\n2,3\n'), /has 3 rows.*the id "3".*--row-ids/);
  await refuses(load('features.npy', file, {}, 'a,b\nb,c\n'), /the id "a".*--row-ids/);

  const rowIds = fileWith('ids.txt', 'c\na\nb\n');
  const { features } = await load('features.npy', file, { rowIds }, 'a,b\nb,c\n');
  assert.deepEqual(rowsOf(features), [ROWS[1], ROWS[2], ROWS[0]]);

  const labels = fileWith('labels.npy', npy('<i8', [4], [0, 1, 0, 1]));
  await refuses(load('features.npy', file, { labels }), /has 4 rows and no ids.* 3 nodes/);
});

test('reads labels and splits from vectors and from one-hot rows', async () => {
  const oneHot = npy('|b1', [3, 3], [0, 1, 0, 0, 0, 0, 1, 0, 0]);
  assert.deepEqual(labelsOf(await load('labels.npy', npy('>i2', [3], [10, 9, 10]))), [
    '10',
    '9',
    '10',
  ]);
  assert.deepEqual(labelsOf(await load('labels.npy', oneHot)), ['1', null, '0']);
  assert.deepEqual(labelsOf(await load('labels.npy', npy('<f4', [3], [0.5, Number.NaN, 2]))), [
    0.5,
    null,
    2,
  ]);
  assert.deepEqual([...(await load('split.npy', oneHot)).split], [2, 0, 1]);
});

test('finds a NaN, and fills it only when asked', async () => {
  const values = [1, 0, 0, Number.NaN, 3, 4];
  const place = /row 1, column 1 \(from 0\): the feature is NaN.*--fill-missing/;
  const sparse = compressed('csr', [3, 2], [0, 1, 2, 2], [0, 1], [1, Number.POSITIVE_INFINITY]);

  await refuses(load('features.npy', npy('<f8', [3, 2], values)), place);
  await refuses(load('features.npz', npz(sparse)), place);
  await refuses(
    checkFeatureFile((await load('features.npy', npy('<f4', [3, 2], values))).features),
    place,
  );

  const filled = await load('features.npy', npy('<f4', [3, 2], values), { fillMissing: 'mean' });
  assert.deepEqual(rowsOf(filled.features), ROWS);
});

test('refuses arrays that are cut short, pickled or of the wrong shape', async () => {
  const good = npy('<f4', [3, 2], VALUES);
  const sparse = (indptr, indices) => npz(compressed('csr', [3, 2], indptr, indices, [1, 2]));
  const cases = [
    ['features.npy', good.subarray(0, -4), /truncated: shape \(3, 2\) needs 24 bytes.* 20/],
    ['features.npy', gzipSync(good.subarray(0, -3)), /truncated/],
    ['features.npy', good.subarray(0, 40), /within its header/],
    ['features.npy', 'node,x\n', /is not a .npy array/],
    ['features.npy', npy('|O', [3], Buffer.from('pickle')), /pickled Python objects/],
    ['features.npy', npy('<c8', [3], Buffer.alloc(24)), /not real numbers/],
    ['features.npy', npy('<f4', [3, 1, 2], VALUES), /shape \(3, 1, 2\)/],
    ['features.npz', sparse([0, 1, 2, 2], [0, 1]).subarray(0, -30), /truncated or damaged zip/],
    ['features.npz', sparse([0, 1, 2, 2], [0, 2]), /"indices" is damaged: index 2/],
    ['features.npz', sparse([0, 2, 1, 2], [0, 1]), /"indptr" is damaged/],
  ];
  for (const [name, content, message] of cases) await refuses(load(name, content), message);
});

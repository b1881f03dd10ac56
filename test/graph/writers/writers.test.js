import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { NodeIds } from '../../../dist/graph/node-ids.js';
import { csvCell, writeCsv } from '../../../dist/graph/writers/csv.js';
import { convertEmbeddings } from '../../../dist/graph/writers/embeddings.js';
import { npyHeader } from '../../../dist/graph/writers/npy.js';
import { replaceFile } from '../../../dist/graph/writers/output-file.js';
import { fileWith, folderWith, npy, refuses } from '../files.js';

async function csvOf(columns) {
  const path = join(folderWith(), 'table.csv');
  await writeCsv(path, columns);
  return readFileSync(path, 'utf8');
}

async function converted(format, ids, width, values) {
  const path = join(folderWith(), 'out');
  await convertEmbeddings(
    fileWith('e.npy', npy('<f4', [ids.count, width], values)),
    ids,
    format,
    path,
  );
  return path;
}

test('writes the header that NumPy writes', () => {
  const text = "{'descr': '<f4', 'fortran_order': False, 'shape': (3, 2), }";
  assert.equal(
    npyHeader([3, 2]).toString('latin1'),
    `\x93NUMPY\x01\x00\x76\x00${text.padEnd(117)}\n`,
  );
});

test('writes ids as they came, classes by name and gaps as empty cells', async () => {
  const ids = NodeIds.fromTexts(['007', 'a,"b"', '-5', '北京']);
  const values = Int32Array.of(1, -1, 0, 0);
  const text = await csvOf([
    { name: 'node', ids },
    { name: 'next', ids: NodeIds.range(4, 1), nodes: Int32Array.of(3, 2, 1, 0) },
    { name: 'part', integers: Int32Array.of(0, -12, 2 ** 31 - 1, 10) },
    { name: 'class', labels: { kind: 'classes', names: ['=x', 'y'], values } },
    { name: 'score', numbers: Float32Array.of(0.1, Number.NaN, -2.5e-9, 3) },
  ]);
  assert.deepEqual(text.split('\n'), [
    'node,next,part,class,score',
    '007,4,0,y,0.1',
    '"a,""b""",3,-12,,',
    "-5,2,2147483647,'=x,-2.5e-9",
    "北京,1,10,'=x,3",
    '',
  ]);
});

test('disarms every formula, in a way that can be undone', () => {
  for (const text of ['=1+1', '+A1', '-1+2', '@SUM(A1)', "'=1", '＝1']) {
    assert.equal(csvCell(text), `'${text}`);
  }
  assert.equal(csvCell('\t=1'), `"'\t=1"`);
  assert.equal(csvCell("'tis"), "'tis");
});

test('writes every float32 so that it reads back the same', async () => {
  const any = fc.float({ noNaN: true, noDefaultInfinity: true });
  const usual = fc.integer().map((bits) => bits / 2 ** (bits & 47));
  const numbers = Float32Array.from(fc.sample(fc.oneof(any, usual), { seed: 1, numRuns: 20_000 }));

  const cells = (await csvOf([{ name: 'x', numbers }])).trim().split('\n').slice(1);
  assert.deepEqual(
    Float32Array.from(cells, Number),
    numbers.map((value) => value + 0),
  );
});

test('converts embeddings to CSV and Parquet', async () => {
  const ids = NodeIds.fromTexts(['=a', '007']);
  const values = [0.5, -1, 2, 0.25];
  const csv = readFileSync(await converted('csv', ids, 2, values), 'utf8');
  assert.equal(csv, "node,e0,e1\n'=a,0.5,-1\n007,2,0.25\n");

  const file = await asyncBufferFromFile(await converted('parquet', ids, 2, values));
  assert.deepEqual(await parquetReadObjects({ file }), [
    { node: '=a', embedding: [0.5, -1] },
    { node: '007', embedding: [2, 0.25] },
  ]);
});

test('leaves an earlier file whole when a write fails', async () => {
  const folder = folderWith({ out: 'earlier' });
  const failing = async (file) => {
    await file.writeFile('partial');
    throw new Error('stopped');
  };

  await assert.rejects(replaceFile(join(folder, 'out'), failing), /stopped/);
  assert.deepEqual(readdirSync(folder), ['out']);
  assert.equal(readFileSync(join(folder, 'out'), 'utf8'), 'earlier');
  await refuses(replaceFile(join(folder, 'no', 'out'), failing), /folder does not exist/);
});

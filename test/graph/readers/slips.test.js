// What spreadsheets and Python leave in files that are otherwise sound.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { quoteNonFinite } from '../../../dist/graph/readers/json-non-finite.js';
import { arcsOf, assertNote, fileWith, idsOf, loadFile, refuses, rowsOf } from '../files.js';

const load = (text, options) => loadFile('edges.csv', text, options);

test('does not skip a failed formula as if it were a comment', async () => {
  for (const cell of ['#N/A', '#REF!', '#DIV/0!']) {
    await refuses(load(`from,to\n1,2\n${cell},3\n3,4\n`), /marks a missing value/);
  }
  assert.deepEqual(arcsOf(await load('from,to\n1,2\n#2,3\n#NOTE\n3,4\n')), ['1>2', '3>4']);
});

test('points out ids that were rounded or differ by a full stop', async () => {
  assertNote(await load('from,to\n1.23457E+18,1.23458E+18\n'), /spreadsheet has rounded/);
  assertNote(await load('from,to\nBob,Ann\nAnn,Bob.\n'), /"Bob" and "Bob\." look alike/);
});

test('says how it read a point that could mark thousands', async () => {
  const text = 'from;to;weight\na;b;1.250\n';
  const guessed = await load(text);
  assert.deepEqual(arcsOf(guessed), ['a>b:1.25']);
  assertNote(guessed, /1\.250 counts as decimal/);
  assert.deepEqual(arcsOf(await load(text, { decimal: ',' })), ['a>b:1250']);
});

test('reads a list of row ids as one column, and then finds no ids in the features', async () => {
  const features = fileWith('x.csv', 'a,b\n7,1\n8,2\n9,3\n');
  const lists = ['node\ncy\nSmith, Ann\nbob\n', 'sep=,\nnode\ncy\n"Smith, Ann"\nbob\n'];
  for (const list of lists) {
    const rowIds = fileWith('ids.csv', list);
    const dataset = await load('from,to\nbob,cy\ncy,"Smith, Ann"\n', { features, rowIds });
    assert.deepEqual(idsOf(dataset), ['bob', 'cy', 'Smith, Ann']);
    assert.deepEqual(rowsOf(dataset.features).flat(), [9, 3, 7, 1, 8, 2]);
  }
});

test("reads Python's NaN in JSON, and refuses it only where it is used", async () => {
  const json = (age, weight) =>
    `{"nodes": [{"id": "NaN", "age": ${age}}, {"id": "b", "age": 4}],
      "links": [{"source": "NaN", "target": "b", "weight": ${weight}, "p": -Infinity}]}`;

  const dataset = await loadFile('g.json', json('NaN', 2), { fillMissing: 'zero' });
  assert.deepEqual(arcsOf(dataset), ['NaN>b:2']);
  assert.deepEqual(rowsOf(dataset.features), [[0], [4]]);
  await refuses(loadFile('g.json', json(1, 'NaN')), /links\[0\]: weight "NaN"/);
});

test('quotes NaN and infinities outside strings, wherever the chunks are cut', async () => {
  const text = fc
    .array(fc.constantFrom('NaN', '-Infinity', '"', '\\', 'é', '語'))
    .map((parts) => parts.join(''));
  const value = fc.oneof(text, fc.integer(), fc.constantFrom(Number.NaN, Infinity, -Infinity));
  const python = (each) => (typeof each === 'string' ? JSON.stringify(each) : String(each));

  const property = fc.asyncProperty(
    fc.array(value),
    fc.integer({ min: 1, max: 20 }),
    async (values, size) => {
      const bytes = Buffer.from(`[${values.map(python)}]`);
      const chunks = Array.from(bytes, (_, i) => bytes.subarray(i * size, (i + 1) * size));
      let rewritten = '';
      for await (const chunk of quoteNonFinite(chunks)) rewritten += chunk;

      const expected = values.map((each) => (Number.isFinite(each) ? each : String(each)));
      assert.deepEqual(JSON.parse(rewritten), expected);
    },
  );
  await fc.assert(property, { seed: 1 });
});

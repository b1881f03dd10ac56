import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { arcsOf, assertNote, fileWith, idsOf, loadFile, refuses } from '../files.js';

const load = (content, options) => loadFile('edges.csv', content, options);

test('reads an edge list as directed, and merges repeats to weight 1', async () => {
  const dataset = await load('source,target\n0,1\n0,1\n1,2\n2,2\n');
  assert.deepEqual(arcsOf(dataset), ['0>1', '1>2', '2>2']);
  assert.equal(dataset.graph.directed, true);
  assert.equal(dataset.reading.rows, 4);
});

test('adds the weights of repeats, and never doubles an edge that is listed both ways', async () => {
  const text = 'source,target,weight\na,b,1\na,b,2\nb,a,3\nc,c,4\n';
  assert.deepEqual(arcsOf(await load(text)), ['a>b:3', 'b>a:3', 'c>c:4']);
  assert.deepEqual(arcsOf(await load(text, { undirected: true })), ['a>b:3', 'b>a:3', 'c>c:4']);
});

test('numbers integers of any size in ascending order, and text by first appearance', async () => {
  const big = '18446744073709551615';
  const cases = [
    ['30,7\n7,12\n', ['7', '12', '30']],
    ['2000000000,5\n5,2147483647\n', ['5', '2000000000', '2147483647']],
    [`${big},5\n-3,${big.slice(0, -1)}4\n`, ['-3', '5', `${big.slice(0, -1)}4`, big]],
    ['7,007\nb,7\na,1e3\n7.0,+7\n', ['7', '007', 'b', 'a', '1e3', '7.0', '+7']],
    ['北京,Москва\n🙂,北京\n', ['北京', 'Москва', '🙂']],
  ];
  for (const [text, expected] of cases) {
    const dataset = await load(text);
    assert.deepEqual(idsOf(dataset), expected);
    assert.deepEqual(
      expected.map((id) => dataset.ids.find(id)),
      [...expected.keys()],
    );
    assert.equal(dataset.ids.find('8'), -1);
  }
});

test('believes the direction that SNAP, KONECT and Gephi files declare', async () => {
  const both = ['1>2', '2>1'];
  assert.deepEqual(arcsOf(await load('# Undirected graph: x\n# From\tTo\n1\t2\n')), both);
  assert.deepEqual(arcsOf(await load('% sym unweighted\n% 1 2 2\n1 2\n')), both);
  assert.deepEqual(arcsOf(await load('% asym unweighted\n1 2\n')), ['1>2']);

  const mixed = await load('Source,Target,Type\n1,2,Undirected\n2,3,Directed\n');
  assert.deepEqual(arcsOf(mixed), [...both, '2>3']);
  assert.equal(mixed.graph.directed, true);
});

test('reads rows, line ends and characters that straddle chunks, gzipped too', async () => {
  const rows = Array.from({ length: 50_000 }, (_, i) => [`é\r\n${i}`, `日本語のノード"${i % 7}`]);
  const cell = (id) => `"${id.replaceAll('"', '""')}"`;
  const text = `source,target\r\n${rows.map((row) => row.map(cell).join()).join('\r\n')}`;
  const expected = rows.map((row) => row.join('>')).sort();

  assert.deepEqual(arcsOf(await load(text)), expected);
  assert.deepEqual(arcsOf(await load(gzipSync(text, { level: 1 }))), expected);
});

test('reads integers of every length, and whatever stands among them, on the fast path', async () => {
  const odd = ['007', '12a', '-4', '1234567890', '123456789012345', '9:', '/9', 'é'];
  const digits = '987654321';
  const ids = [...digits].flatMap((_, i) => [digits.slice(i), `2${'0'.repeat(i)}`]).concat('0');
  const pairs = ids.flatMap((source) => ids.map((target) => [source, target]));
  pairs.push(
    ...odd.flatMap((id) => [
      [id, '5'],
      ['5', id],
    ]),
    ['2', '3'.repeat(30)],
  );

  for (const end of ['\n', '\r\n', '\r']) {
    const dataset = await load(pairs.map((pair) => pair.join() + end).join(''));
    assert.deepEqual(arcsOf(dataset), pairs.map((pair) => pair.join('>')).sort());
  }
});

test('counts lines through the fast path for integers', async () => {
  const rows = Array.from({ length: 120_000 }, (_, i) => `${i}\t${i + 1}\r\n`).join('');
  await refuses(load(`# a comment\r\n${rows}5\t\r\n`), /line 120002: .* has no target/);
});

test('reports progress, and stops when cancelled', async () => {
  const graph = fileWith('edges.csv', '0,1\n');
  const seen = [];
  await loadDataset({ graph }, { onProgress: (progress) => seen.push(progress) });
  assert.deepEqual(seen, [{ phase: 'reading edges.csv', done: 4, total: 4 }]);

  await assert.rejects(loadDataset({ graph }, { signal: AbortSignal.abort() }), {
    code: 'cancelled',
  });
});

test('notes a SNAP file that is shorter than it says', async () => {
  assertNote(await load('# Nodes: 9 Edges: 7\n1\t2\n'), /declares 7 edges but has 1/);
});

test('names the place and the remedy for a file that cannot be read', async () => {
  const header = 'source,target,weight\n0,1,1\n';
  const packed = gzipSync(header.repeat(50));
  await refuses(loadDataset({ graph: 'no/such.csv' }), /no\/such.csv does not exist. Check/);

  const cases = [
    ['', /edges.csv is empty/],
    [gzipSync(''), /edges.csv is empty/],
    ['\n \n', /has no edges/],
    ['source,target\n', /has no edges/],
    [packed.subarray(0, -12), /edges.csv is truncated.* again/],
    [Buffer.concat([packed.subarray(0, -8), Buffer.alloc(8)]), /is damaged/],
    [Buffer.from([1, 2, 0, 0, 0, 9]), /binary data/],
    ['1\n2\n3\n', /one column.*--delimiter/],
    ['0,1\n1,2\n2', /line 3: the row "2" has no target. Fix/],
    ['0\n0,1\n1,2\n', /line 1: the row "0" has no target/],
    ['0,1\n,2\n', /line 2: .* has no source/],
    ['0,1\n1,2\n2,3,4\n', /line 3: the row has 3 cells where others have 2/],
    ['a,b\n"b,c\nc,a\n', /line 2: a quote is never closed/],
    [`${header}1,2,-0.5\n`, /line 3: weight "-0.5" is negative. .*--no-weights/],
    [`${header}1,2,n/a\n`, /line 3: weight "n\/a" is not a number/],
    [`${header}1,2,NaN\n`, /line 3: weight "NaN" is not a number/],
    [`${header}1,2,1e39\n`, /line 3: weight "1e39" is too large/],
    [`${header}1,2,\n`, /line 3: weight "" is empty/],
    ['0,1,abc\n1,2,3\n2,3,4\n', /line 1: weight "abc"/],
  ];
  for (const [content, message] of cases) await refuses(load(content), message);

  assert.deepEqual(arcsOf(await load(`${header}1,2,-1\n`, { weights: false })), ['0>1', '1>2']);
});

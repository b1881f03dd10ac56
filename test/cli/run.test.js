import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { assertClose, randomFeatures } from '../support/matrices.js';
import { halograph } from '../support/processes.js';
import { readColumns, scratchFolder, writeNpy } from '../support/result-files.js';
import { propagated, writeDataset } from '../support/small-dataset.js';

const folder = scratchFolder();
const dataset = writeDataset(folder);
const out = join(folder, 'out');

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const contents = () => readdirSync(out).map((name) => [name, readFileSync(join(out, name), 'hex')]);

async function assertRefused(args, message, into = out) {
  const { status, stdout, stderr } = await halograph(['run', ...args, '--out', into]);
  assert.equal(status, 2, stderr);
  assert.match(stderr, message);
  assert.doesNotMatch(stderr, /^\s+at /m);
  assert.equal(stdout, '');
}

test('writes results, with the report on standard output and progress on standard error', async () => {
  const flags = ['--set', 'hops=3', '--format', 'csv', '--out', out, '--json'];
  const { status, stdout, stderr } = await halograph([
    'run',
    'propagate',
    dataset.folder,
    ...flags,
  ]);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /^hops: 3 of 3$/m);

  const report = JSON.parse(stdout);
  assert.deepEqual(report, JSON.parse(readFileSync(join(out, 'report.json'))));
  assert.deepEqual(readdirSync(out).sort(), [
    'embeddings.csv',
    'nodes.csv',
    'report.html',
    'report.json',
  ]);
  assert.equal(report.options.hops, 3);
  assert.ok(report.peakMemoryBytes > 0 && report.seconds.read > 0);

  const lastColumn = readColumns(join(out, 'embeddings.csv')).e4.map(Number);
  assertClose(
    lastColumn,
    propagated(dataset, 3).map((row) => row[4]),
  );
});

test('a NaN feature is named by file, row and column, and the earlier result stands', async () => {
  const before = contents();
  const x = randomFeatures(dataset.nodes, 5);
  x.values[41 * 5 + 3] = Number.NaN;
  const features = writeNpy(join(folder, 'holes.npy'), x);

  const args = ['propagate', dataset.graph, '--features', features, '--workers', 2];
  await assertRefused(args, /holes\.npy, row 41, column 3.*NaN.*Replace it/);
  assert.deepEqual(contents(), before);
});

test('bad files exit 2 with their place, and leave no output folder', async () => {
  const short = writeNpy(join(folder, 'short.npy'), randomFeatures(10, 5));
  const cut = gzipSync(readFileSync(dataset.graph)).subarray(0, 200);
  const cases = [
    [['pagerank', join(folder, 'absent.csv')], /absent\.csv does not exist/],
    [['pagerank', file('empty.csv', '')], /empty\.csv.*empty/],
    [['pagerank', file('cut.csv.gz', cut)], /cut\.csv\.gz/],
    [
      ['pagerank', file('minus.csv', 'source,target,weight\n0,1,2\n1,2,-1\n')],
      /minus\.csv, line 3/,
    ],
    [['propagate', dataset.graph, '--features', short], /short\.npy.*10 rows/],
    [['propagate', dataset.graph], /needs node features.*--features/],
  ];

  for (const [args, message] of cases) await assertRefused(args, message, join(folder, 'a', 'b'));
  assert.equal(existsSync(join(folder, 'a')), false);
});

test('bad options exit 2 before any file is read', async () => {
  const absent = join(folder, 'absent.csv');
  await assertRefused(['pagernak', absent], /Unknown method "pagernak".*pagerank/);
  await assertRefused(['propagate', absent, '--set', 'hop=2'], /no option "hop"/);
  await assertRefused(['propagate', absent, '--workers', 0], /workers is 0/);
  await assertRefused(['propagate', absent, '--device', 'abacus'], /--device is "abacus"/);
  await assertRefused(['propagate', absent, '--format', 'xls'], /no format "xls"/);
  await assertRefused(['propagate', absent, '--colour'], /unknown option '--colour'/);
  await assertRefused(['propagate', absent], /not a folder/, dataset.graph);
});

test('refuses to write its results over its own input', async () => {
  const args = ['propagate', dataset.graph, '--features', join(out, 'embeddings.csv')];
  await assertRefused(args, /would replace .*embeddings\.csv/);
});

test('describes the methods', async () => {
  const all = JSON.parse((await halograph(['methods', '--json'])).stdout);
  assert.ok(all.some(({ name }) => name === 'fastrp'));
  assert.match((await halograph(['methods', 'propagate'])).stdout, /hops=2 +How many/);
});

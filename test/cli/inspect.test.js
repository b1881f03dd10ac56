import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { fileWith, npy } from '../graph/files.js';

const MAIN = join(import.meta.dirname, '..', '..', 'dist', 'cli', 'main.js');
const inspect = (input, ...flags) =>
  spawnSync(process.execPath, [MAIN, 'inspect', '-', ...flags], { input, encoding: 'utf8' });

test('says what it understood of gzipped standard input, and shows the degrees', () => {
  const { status, stdout } = inspect(gzipSync('To;From;w\nb;a;1,5\nb;a;1\nc;a;2\n'));

  assert.equal(status, 0);
  assert.match(stdout, /delimiter +semicolon\n.*\n +source +From\n +target +To\n +weight +w\n/);
  assert.match(stdout, /direction +directed, as written/);
  assert.match(stdout, /rows +3, of which 1 merged/);
  assert.match(stdout, /\n1 +2 +#{40}\n2-3 +1 +#{20}\n/);
});

test('passes its flags to the readers', () => {
  const flags = ['--no-header', '--no-weights', '--delimiter', ':', '--undirected', '--json'];
  const { nodes, weighted, directed } = JSON.parse(inspect('from:to:1\nto:x:2\n', ...flags).stdout);
  assert.deepEqual([nodes, weighted, directed], [3, false, false]);
});

test('exits with 2 for a NaN in features that a job would read in place', () => {
  const features = fileWith('features.npy', npy('<f4', [2, 1], [0, Number.NaN]));
  const { status, stderr } = inspect('0 1\n', '--features', features);

  assert.equal(status, 2);
  assert.match(stderr, /features.npy, row 1, column 0/);
});

test('suggests methods by the labels, the features and the direction', () => {
  const suggested = (classes, ...flags) => {
    const labels = fileWith(
      'labels.csv',
      `node,label\n${[...classes].map((label, node) => `${node},${label}\n`).join('')}`,
    );
    const given = classes ? ['--labels', labels, ...flags] : flags;
    const { homophily, suggestions } = JSON.parse(
      inspect('0,1\n1,2\n2,3\n3,4\n4,5\n', ...given, '--json').stdout,
    );
    return [homophily, suggestions.map(({ method }) => method).join(' ')];
  };
  const features = ['--features', fileWith('x.csv', 'node,x\n0,1\n1,2\n2,3\n3,4\n4,5\n5,6\n')];

  assert.deepEqual(suggested('aaabbb', ...features), [
    { observed: 0.8, chance: 0.5 },
    'gcn appnp digcn',
  ]);
  assert.deepEqual(suggested('ababab', ...features, '--undirected'), [
    { observed: 0, chance: 0.5 },
    'ordered-gnn',
  ]);
  assert.equal(suggested('aaabbb')[1], 'sage');
  assert.deepEqual(suggested(''), [undefined, 'fastrp node2vec label-propagation pagerank']);
});

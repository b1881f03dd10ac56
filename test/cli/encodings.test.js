// Encodings and clustering through the real command and its processes.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { normal } from '../../dist/graph/random.js';
import { range } from '../support/matrices.js';
import { halograph } from '../support/processes.js';
import { readColumns, scratchFolder, writeEdges } from '../support/result-files.js';
import { awkwardEdges } from '../support/sample-graphs.js';

const folder = scratchFolder();
const path = (name) => join(folder, name);

async function json(...args) {
  const env = { HALOGRAPH_ENCODING_CACHE: path('cache') };
  const { status, stdout, stderr } = await halograph([...args, '--json'], { env });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

test('trains on an encoding alone, which predict then finds cached on another worker count', async () => {
  writeFileSync(
    path('labels.csv'),
    `node,label\n${range(40)
      .map((i) => `${i},${i % 2}\n`)
      .join('')}`,
  );
  const data = [writeEdges(path('edges.csv'), awkwardEdges(40)), '--labels', path('labels.csv')];
  const options = ['--set', 'encoding=node2vec:dimensions=4:direction=out', '--set', 'epochs=3'];

  const trained = await json(
    'run',
    'gcn',
    ...data,
    ...options,
    '--workers',
    2,
    '--out',
    path('trained'),
  );
  const applied = await json('predict', path('trained'), ...data, '--out', path('applied'));
  assert.deepEqual(
    [trained, applied].map(({ metrics }) => metrics.encodings),
    [false, true].map((cached) => [{ name: 'node2vec', cached }]),
  );

  const [before, after] = ['trained', 'applied'].map(
    (out) => readColumns(join(path(out), 'nodes.csv')).prediction,
  );
  assert.equal(before.length, 40);
  assert.deepEqual(after, before);
});

test('clusters a table of points, and scores it by its label column', async () => {
  const rows = range(60).map((i) => [
    20 * (i % 3) + normal(1, i, 0),
    20 * (i % 3) + normal(1, i, 1),
    `kind ${i % 3}`,
  ]);
  writeFileSync(path('flowers.csv'), `x,y,label\n${rows.join('\n')}\n`);

  const { metrics } = await json(
    'run',
    'gsc',
    path('flowers.csv'),
    '--set',
    'clusters=3',
    '--set',
    'alpha=0',
    '--out',
    path('clusters'),
  );
  assert.ok(metrics.ami > 0.999 && metrics.modularity > 0.6);
  assert.match(
    readFileSync(join(path('clusters'), 'nodes.csv'), 'utf8'),
    /^node,cluster\n0,0\n1,1\n2,2\n3,0\n/,
  );
});

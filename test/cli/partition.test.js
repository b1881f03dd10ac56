import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { partition } from '../../dist/client-sdk/index.js';
import { halograph } from '../support/processes.js';
import { readColumns, scratchFolder } from '../support/result-files.js';

const folder = scratchFolder();

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const triangles = file('triangles.csv', 'source,target\na,b\nb,c\nc,a\nc,007\n007,y\ny,z\nz,007\n');
/** A path of four nodes that weigh 3, 1, 1 and 1. */
const weightedPath = file('path.graph', '4 3 010\n3 2\n1 1 3\n1 2 4\n1 3\n');

/** The ids in each part, sorted. */
const groupsOf = (ids, parts) =>
  [...new Set(parts)]
    .map((part) =>
      ids
        .filter((_, i) => parts[i] === part)
        .sort()
        .join(' '),
    )
    .sort();

async function split(graph, out, ...flags) {
  return halograph(['partition', graph, '--parts', 2, '--out', join(folder, out), ...flags]);
}

test("writes node,part under the user's ids, and reports the quality", async () => {
  const { status, stdout, stderr } = await split(triangles, 'parts.csv', '--json');
  assert.equal(status, 0, stderr);

  const { node, part } = readColumns(join(folder, 'parts.csv'));
  assert.deepEqual(groupsOf(node, part), ['007 y z', 'a b c']);
  const { edgeCut, haloRows, imbalance } = JSON.parse(stdout);
  assert.deepEqual([edgeCut, haloRows, imbalance], [1, 2, 0]);
});

test("balances a METIS file's node weights, and writes METIS's format for NAME.part.K", async () => {
  await split(weightedPath, 'path.graph.part.2');
  assert.match(readFileSync(`${weightedPath}.part.2`, 'utf8'), /^(0\n1\n1\n1\n|1\n0\n0\n0\n)$/);
});

test('takes node weights from a table, and unequal shares', async () => {
  const weights = file('weights.csv', 'node,weight\nz,10\ny,1\n007,1\na,1\nb,1\nc,1\n');
  await split(triangles, 'weighted.csv', '--node-weights', weights, '--shares', '1,2');
  const { node, part } = readColumns(join(folder, 'weighted.csv'));
  assert.deepEqual(
    node.filter((_, i) => part[i] === '1'),
    ['z'],
  );
});

test('the SDK returns the partition, and says when balance cannot be met', async () => {
  const { partOf, idOf, notes } = await partition(weightedPath, {
    parts: 2,
    nodeWeights: [1, 1, 1, 9],
  });
  assert.deepEqual(groupsOf([0, 1, 2, 3].map(idOf), partOf), ['1 2 3', '4']);
  assert.match(notes.join(), /imbalance is above its limit/);
});

test('bad requests are refused and write nothing', async () => {
  const out = join(folder, 'refused.csv');
  const cases = [
    [{ parts: 7 }, /6 nodes into 7 parts/],
    [{ parts: 2, format: 'xml' }, /csv, metis/],
    [{ parts: 2, nodeWeights: file('few.csv', 'node,weight\na,1\n') }, /few.csv: .* is missing/],
    [{ parts: 2, out: triangles }, /would replace/],
  ];
  for (const [options, message] of cases) {
    await assert.rejects(partition(triangles, { out, ...options }), { code: 'bad-input', message });
  }
  assert.equal((await split(triangles, 'refused.csv', '--preset', 'best')).status, 2);
  assert.equal(existsSync(out), false);
});

test('points out an imbalance that looks like a percentage', async () => {
  const { notes } = await partition(triangles, { parts: 2, imbalance: 3 });
  assert.match(notes.join(' '), /allows 300%. For 3%, give 0.03/);
});

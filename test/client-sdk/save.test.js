import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { saveResults } from '../../dist/client-sdk/results/save.js';
import { scratchFolder } from '../support/result-files.js';

function results(contents) {
  const files = [...Object.keys(contents), 'report.json'];
  return {
    report: async () => ({ format: 'halograph-report', files, seconds: {} }),
    async fetch(name, path) {
      if (contents[name] instanceof Error) throw contents[name];
      writeFileSync(path, contents[name]);
    },
  };
}

function snapshot(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = entries.map((entry) => [entry, join(entry.parentPath ?? entry.path, entry.name)]);
  return Object.fromEntries(
    paths.map(([entry, path]) => [
      path.slice(folder.length + 1),
      entry.isFile() && readFileSync(path, 'utf8'),
    ]),
  );
}

async function folderWithResult() {
  const out = scratchFolder();
  writeFileSync(join(out, 'notes.txt'), 'mine');
  await saveResults(results({ 'nodes.csv': 'old', 'model/weights': 'old' }), out, {});
  return out;
}

test('a new result replaces all of the earlier one, and nothing else', async () => {
  const out = await folderWithResult();
  await saveResults(results({ 'nodes.csv': 'new' }), out, {});

  const { 'report.json': report, ...others } = snapshot(out);
  assert.deepEqual(others, { 'nodes.csv': 'new', 'notes.txt': 'mine' });
  assert.deepEqual(JSON.parse(report).files, ['nodes.csv', 'report.json']);
});

test('a download that fails leaves the folder as it was', async () => {
  const out = await folderWithResult();
  const before = snapshot(out);

  const broken = results({ 'nodes.csv': 'new', 'embeddings.npy': new Error('cut off') });
  await assert.rejects(saveResults(broken, out, {}), /cut off/);
  assert.deepEqual(snapshot(out), before);
});

test('a swap that fails halfway is undone', async () => {
  const out = await folderWithResult();
  mkdirSync(join(out, 'embeddings.npy'));
  const before = snapshot(out);

  const blocked = results({ 'nodes.csv': 'new', 'embeddings.npy': 'new' });
  await assert.rejects(saveResults(blocked, out, {}), /embeddings.npy is a folder/);
  assert.deepEqual(snapshot(out), before);
});

test('names in a report cannot reach outside the folder', async () => {
  const out = join(scratchFolder(), 'out');
  await assert.rejects(
    saveResults(results({ '../escaped': 'x' }), out, {}),
    /not a plain file name/,
  );
  assert.deepEqual(readdirSync(dirname(out)), []);

  mkdirSync(out);
  writeFileSync(join(out, '..', 'neighbour'), 'mine');
  writeFileSync(join(out, 'report.json'), '{"format":"halograph-report","files":["../neighbour"]}');
  await saveResults(results({ 'nodes.csv': 'new' }), out, {});
  assert.deepEqual(readdirSync(dirname(out)).sort(), ['neighbour', 'out']);
});

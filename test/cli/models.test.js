// Training, predicting and estimating through the real command and its processes.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { writeGenerated } from '../../dist/graph/generators/index.js';
import { halograph } from '../support/processes.js';

const folder = mkdtempSync(join(tmpdir(), 'halograph-models-'));
const [graph, trained] = [join(folder, 'graph'), join(folder, 'trained')];
after(() => rmSync(folder, { recursive: true }));

async function json(...args) {
  const { status, stdout, stderr } = await halograph([...args, '--json']);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

let report;
before(async () => {
  await writeGenerated(
    'communities',
    { nodes: 2000, communities: 8, classes: 4, width: 16 },
    graph,
  );
  report = await json('run', 'gat', graph, '--set', 'epochs=15', '--workers', 2, '--out', trained);
});

test('a model trained on two workers predicts the same on one', async () => {
  const out = join(folder, 'predicted');
  const applied = await json('predict', trained, graph, '--out', out);

  assert.ok(report.metrics.testAccuracy > 0.7);
  assert.equal(applied.metrics.testAccuracy, report.metrics.testAccuracy);
  assert.deepEqual(readFileSync(join(out, 'nodes.csv')), readFileSync(join(trained, 'nodes.csv')));
});

test('predict refuses a missing model, and an --out that would replace the model', async () => {
  const empty = mkdtempSync(join(folder, 'empty-'));
  const half = mkdtempSync(join(folder, 'half-'));
  writeFileSync(join(half, 'model.json'), '{}');

  for (const [model, out, message] of [
    [empty, join(folder, 'unused'), /has no model.json/],
    [half, join(folder, 'unused'), /weights.safetensors cannot be read/],
    [trained, trained, /would replace the model/],
  ]) {
    const { status, stderr } = await halograph(['predict', model, graph, '--out', out]);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});

test('a job that cannot fit is refused with a setting that the estimate says does fit', async () => {
  const wide = ['gcn', graph, '--set', 'dimensions=8192', '--set', 'layers=3'];
  const env = { HALOGRAPH_MEMORY_LIMIT: '500000000' };
  const { status, stderr } = await halograph(['run', ...wide, '--out', join(folder, 'wide')], {
    env,
  });
  assert.equal(status, 1);
  assert.match(stderr, /needs about [\d.]+ GB on each worker, which may use 0.5 GB/);
  assert.doesNotMatch(stderr, /epochs/);

  const remedy = /--set .*\d/.exec(stderr)[0].split(' ');
  assert.ok((await json('estimate', ...wide)).workerBytes > 500e6);
  assert.ok((await json('estimate', ...wide, ...remedy)).workerBytes <= 500e6);
});

test("--from starts at an earlier run's weights, and only of the same method", async () => {
  const from = ['--from', trained, '--out', join(folder, 'continued')];
  const still = ['--set', 'epochs=1', '--set', 'learningRate=1e-9'];
  const { metrics, notes } = await json('run', 'gat', graph, ...still, ...from);
  assert.deepEqual([metrics.epochs, metrics.testAccuracy], [1, report.metrics.testAccuracy]);
  assert.match(notes.join(), /8 of 8 weight matrices began as the given model's/);

  const { status, stderr } = await halograph(['run', 'gcn', graph, ...from]);
  assert.equal(status, 2);
  assert.match(stderr, /another method/);
});

// What a release stored opens, whole.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertClose } from '../support/matrices.js';
import { scratchFolder } from '../support/result-files.js';
import { StandingCluster } from '../support/standing-cluster.js';
import { firstRows, predictWith, releases } from './releases.js';

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

function assertSameRows(actual, expected) {
  const [names, values] = [
    ({ node, prediction }) => [node, prediction],
    ({ embedding }) => embedding,
  ];
  assert.deepEqual(actual.map(names), expected.map(names));
  assertClose(actual.flatMap(values), expected.flatMap(values), 2e-3);
}

for (const [version, folder] of releases()) {
  test(`what ${version} stored`, async (context) => {
    const store = scratchFolder();
    cpSync(join(folder, 'store'), store, { recursive: true });
    const cluster = await StandingCluster.start({
      workers: 2,
      store,
      flags: ['--keep-hours', 1e6],
    });
    context.after(() => cluster.stop());
    const expected = readJson(folder, 'store-rows.json');

    await context.test('a job that had ended gives its rows', async () => {
      assert.deepEqual(await firstRows(await cluster.client.job('ended')), expected);
    });

    await context.test('an interrupted job resumes from its graph and checkpoint', async () => {
      const job = await cluster.client.job('interrupted');
      assert.equal((await job.wait()).resumedFromCheckpoint, true);
      assertSameRows(await firstRows(job), expected);
    });

    for (const name of readdirSync(join(folder, 'models'))) {
      await context.test(`the model ${name} predicts as it did`, async () => {
        const model = join(folder, 'models', name);
        const { inputs, rows } = readJson(model, 'expected.json');
        assertSameRows(await predictWith(cluster, model, inputs), rows);
      });
    }
  });
}

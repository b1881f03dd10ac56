// One visit to the dashboard, a step in each test.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, test } from 'node:test';
import { card, launchBrowser, markup, openPage, paintedPixels } from '../../support/browser.js';
import { LABELS, writeMarkedUpDataset } from '../../support/marked-up-dataset.js';
import { until } from '../../support/processes.js';
import { StandingCluster, TOKEN } from '../../support/standing-cluster.js';

const dataset = writeMarkedUpDataset();
let browser;
let cluster;
let visit;
let page;

before(async () => {
  [browser, cluster] = await Promise.all([launchBrowser(), StandingCluster.start({ workers: 2 })]);
  visit = await openPage(browser, cluster.dashboard);
  ({ page } = visit);
});
afterEach(() => visit.assertClean());
after(() => Promise.all([browser?.close(), cluster?.stop()]));

async function submit(name, options) {
  const job = await cluster.client.submit('gcn', dataset, { name: markup(name), options });
  await card(page, 'Jobs').getByText(markup(name)).click();
  await page.locator('h1').getByText(markup(name)).waitFor();
  return job;
}
const stateShown = (state) => page.locator('h1').getByText(state, { exact: true }).waitFor();

test('it shows nothing until it has the right token', async () => {
  const signIn = async (token) => {
    await page.getByLabel('token').fill(token);
    await page.getByRole('button', { name: 'Sign in' }).click();
  };
  await signIn('not-the-token');
  await page.getByRole('alert').getByText('The token is wrong').waitFor();
  assert.equal(await card(page, 'Workers').count(), 0);

  await signIn(TOKEN);
  await card(page, 'Workers').getByText('worker-1').waitFor();
});

test('a running job moves on the page, and can be cancelled there', async () => {
  const job = await submit('long', { epochs: 1_000_000, patience: 0, dimensions: 4 });
  const bar = page.getByRole('progressbar');
  const first = await bar.evaluate(({ value }) => value);
  await until('the bar to move', async () => (await bar.evaluate(({ value }) => value)) > first);
  await until(
    'a curve',
    async () => (await paintedPixels(card(page, 'Loss'))).Training.length > 20,
  );
  await card(page, 'Validation').waitFor();
  await card(page, 'Time on each worker').getByText('Wait for peers').waitFor();
  assert.match(await page.getByTitle('Shard 0 to shard 1').textContent(), /^[\d.]+ \w*B$/);

  await page.getByRole('button', { name: 'Cancel' }).click();
  await stateShown('cancelled');
  assert.equal((await job.status()).state, 'cancelled');
  assert.equal(await card(page, 'Loss').count(), 1, 'a job that has ended keeps its curves');
});

test('a failed job says why', async () => {
  await submit('diverging', { learningRate: 1e9 });
  await stateShown('failed');
  await page.getByText('Training diverged').waitFor();
});

test('results download, and the report opens where it cannot read the token', async () => {
  const job = await submit('short', { epochs: 5 });
  await job.save(join(cluster.folder, 'out'));

  const downloading = page.waitForEvent('download');
  await page.getByRole('link', { name: 'embeddings.npy' }).click();
  const download = await downloading;
  assert.equal(download.suggestedFilename(), 'embeddings.npy');
  const saved = readFileSync(join(cluster.folder, 'out', 'embeddings.npy'));
  assert.ok(saved.equals(readFileSync(await download.path())));

  const opening = page.context().waitForEvent('page');
  await page.getByRole('link', { name: 'Open the report' }).click();
  const report = await opening;
  await card(report, 'Embeddings').getByText(LABELS[0]).waitFor();
  assert.equal(await report.evaluate(() => window.origin), 'null');
  await report.close();
});

test('it says when the coordinator is gone, and has the same curves when it is back', async () => {
  await cluster.killCoordinator();
  await page.getByRole('status').getByText('does not answer').waitFor();

  cluster.flags = ['--dashboard', new URL(cluster.dashboard).host];
  await cluster.startCoordinator();
  await page.getByRole('status').getByText('127.0.0.1').waitFor();
  await card(page, 'Jobs').getByText(markup('long')).click();
  await stateShown('cancelled');
  await card(page, 'Loss').waitFor();
});

test('it asked no other server for anything, and put the token in no URL', () => {
  const stray = (url) => !url.startsWith(cluster.dashboard) || url.includes(TOKEN);
  assert.ok(visit.requests.length > 0);
  assert.deepEqual(visit.requests.filter(stray), []);
});

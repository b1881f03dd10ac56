import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { startCluster } from '../../../dist/client-sdk/index.js';
import { card, launchBrowser, markup, openPage, paintedPixels } from '../../support/browser.js';
import { idOf, LABELS, writeMarkedUpDataset } from '../../support/marked-up-dataset.js';
import { until } from '../../support/processes.js';
import { scratchFolder, writeEdges } from '../../support/result-files.js';

const dataset = writeMarkedUpDataset();
let browser;
let cluster;

before(async () => {
  [browser, cluster] = await Promise.all([launchBrowser(), startCluster({ workers: 2 })]);
});
after(() => Promise.all([browser?.close(), cluster?.close()]));

/** Opens a copy of the page that has no other file beside it. */
async function openReport(method, graph, options) {
  const out = scratchFolder();
  const report = await (await cluster.submit(method, graph, options)).save(out);
  const copy = join(scratchFolder(), 'report.html');
  copyFileSync(join(out, 'report.html'), copy);

  const url = pathToFileURL(copy).href;
  const opened = await openPage(browser, url, { offline: true });
  await card(opened.page, 'Options').waitFor();
  assert.deepEqual(opened.requests, [url]);
  return { ...opened, report };
}

const drawn = (region) =>
  until('every colour of the legend to be drawn', async () => {
    const painted = await paintedPixels(region);
    return Object.values(painted).every((pixels) => pixels.length > 20) && painted;
  });

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** Nearly all pixels of a colour must be nearer to its centre than to any other's. */
function assertApart(painted) {
  const groups = Object.values(painted);
  const centres = groups.map((pixels) => ({
    x: mean(pixels.map(({ x }) => x)),
    y: mean(pixels.map(({ y }) => y)),
  }));
  for (const [own, pixels] of groups.entries()) {
    const isHome = (pixel) =>
      centres.every((centre) => distance(pixel, centre) >= distance(pixel, centres[own]));
    assert.ok(pixels.filter(isHome).length > 0.9 * pixels.length);
  }
}

test("a training run's report shows its figures and curves, and markup as text", async () => {
  const name = markup('job');
  const options = { epochs: 15, dimensions: 8 };
  const { page, report, assertClean } = await openReport('gcn', dataset, { name, options });

  assert.equal(await page.locator('h1').textContent(), name);
  assert.equal(await page.title(), `${name} · Halograph`);
  await page.getByText('<u id=injected>graph · 90 nodes').waitFor();
  const metrics = await card(page, 'Metrics').textContent();
  assert.ok(metrics.includes(`Test loss${report.metrics.testLoss.toPrecision(4)}`), metrics);
  assert.match(
    await card(page, 'Partition').textContent(),
    RegExp(`Edges cut${report.partition.edgeCut}\\D`),
  );

  const { Training, Validation } = await drawn(card(page, 'Loss'));
  for (const pixels of [Training, Validation]) {
    pixels.sort((a, b) => a.x - b.x);
    assert.ok(pixels.at(-1).y > pixels[0].y + 20, 'the loss is drawn falling');
  }

  await page.getByRole('button', { name: 'Prediction' }).click();
  assert.deepEqual(Object.keys(await drawn(card(page, 'Embeddings'))), LABELS);
  await assertClean();
});

test('both layouts keep labelled groups apart, and a point names its node', async () => {
  const { page, assertClean } = await openReport('propagate', dataset);
  const scatter = card(page, 'Embeddings');
  const painted = await drawn(scatter);
  assert.deepEqual(Object.keys(painted), LABELS);
  assertApart(painted);

  const { x, y } = painted[LABELS[1]][0];
  await page.mouse.move(x, y + 2);
  const shown = await scatter.getByText(/^Node /).textContent();
  const node = Number(/>n(\d+)</.exec(shown)[1]);
  assert.equal(node % 3, 1);
  assert.equal(shown, `Node ${idOf(node)} · label ${LABELS[1]}`);

  await page.getByRole('button', { name: 'UMAP' }).click();
  await scatter.getByText('Neighbours stay close').waitFor();
  const moved = await drawn(scatter);
  assert.notDeepEqual(moved, painted);
  assertApart(moved);
  await assertClean();
});

test('a method without embeddings shows its largest clusters or highest scores', async () => {
  const components = await openReport('components', dataset);
  const sizes = card(components.page, 'Largest clusters').locator('.amount');
  assert.deepEqual(await sizes.allTextContents(), ['30', '30', '30']);
  assert.equal(await card(components.page, 'Embeddings').count(), 0);
  await components.assertClean();

  const pagerank = await openReport('pagerank', dataset);
  await card(pagerank.page, 'Highest scores').getByText(idOf(0)).waitFor();
  await pagerank.assertClean();
});

test('a graph of one edge, on one worker, has a report that fits a phone', async () => {
  const graph = writeEdges(join(scratchFolder(), 'edges.csv'), [[0, 1]]);
  const { page, assertClean } = await openReport('fastrp', graph, { workers: 1 });
  await page.getByText('All 2 nodes').waitFor();
  assert.equal(await card(page, 'Halo traffic').count(), 0);

  await page.setViewportSize({ width: 375, height: 700 });
  await until('the page to fit', () => page.evaluate(() => document.body.scrollWidth <= 375), 20);
  await assertClean();
});

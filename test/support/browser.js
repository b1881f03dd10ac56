// Headless Chromium, from CHROMIUM or the PATH, and pages that keep a record of what went wrong.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Would run, load something or change the layout, if any page took it for HTML. */
export const markup = (text) =>
  `</script><!--<img src=x onerror=alert(1)><u id=injected>${text}</u> $& "&lt;'`;

export function launchBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  assert.ok(executablePath, 'Install Chromium, or give its path in CHROMIUM.');

  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];
  return chromium.launch({ executablePath, args });
}

/** `assertClean` fails on a script error, a blocked load, an alert or an injected element. */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
  context.setDefaultTimeout(60_000);
  const requests = [];
  const problems = [];
  context.on('request', (request) => requests.push(request.url()));
  context.on('weberror', (error) => problems.push(error.error().message));
  context.on('console', (message) => {
    if (/Content Security Policy/.test(message.text())) problems.push(message.text());
  });
  context.on('dialog', (dialog) => {
    if (dialog.type() !== 'confirm') problems.push(`a dialog: ${dialog.message()}`);
    return dialog.accept();
  });

  const page = await context.newPage();
  await page.goto(url);
  const assertClean = async () => {
    assert.deepEqual(problems, []);
    assert.equal(await page.locator('img, u, #injected').count(), 0);
  };
  return { page, requests, assertClean };
}

export const card = (page, name) => page.getByRole('region', { name, exact: true });

/**
 * By the text of each entry in a card's legend, where the pixels of that colour are on the page.
 */
export function paintedPixels(region) {
  return region.evaluate((element) => {
    const canvas = element.querySelector('canvas');
    const { left, top } = canvas.getBoundingClientRect();
    const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);

    const entries = [...element.querySelectorAll('.legend li')].map((entry) => {
      const colour = getComputedStyle(entry.firstChild).backgroundColor.match(/\d+/g).map(Number);
      const pixels = [];
      for (let at = 0; at < data.length; at += 4) {
        const matches = colour.every((value, channel) => Math.abs(data[at + channel] - value) < 3);
        if (!matches || data[at + 3] < 200) continue;
        pixels.push({ x: left + ((at / 4) % width), y: top + Math.floor(at / 4 / width) });
      }
      return [entry.textContent, pixels];
    });
    return Object.fromEntries(entries);
  });
}

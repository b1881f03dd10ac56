import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { PAGES, ROOT, readPage } from './support/pages.js';

const anchorsOf = (page) =>
  Array.from(readPage(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link in the docs leads to a file, and to a heading that it has', () => {
  const links = PAGES.flatMap((page) =>
    Array.from(readPage(page).matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g), ([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));

  assert.ok(links.length > 100);
  assert.deepEqual(links.filter(isBroken), []);
});

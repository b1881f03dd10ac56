import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');

export const PAGES = ['README.md', 'CONTRIBUTING.md']
  .concat(readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => join('docs', name)))
  .filter((name) => name.endsWith('.md'));

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

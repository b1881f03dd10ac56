// Three groups that are far apart, with markup in every id and label.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { normal } from '../../dist/graph/random.js';
import { markup } from './browser.js';
import { scratchFolder } from './result-files.js';

export const NODES = 90;
export const LABELS = ['a', 'b', 'c'].map(markup);
export const idOf = (node) => markup(`n${node}`);

export function writeMarkedUpDataset() {
  const folder = join(scratchFolder(), '<u id=injected>graph');
  mkdirSync(folder);
  const write = (name, header, rowsOf) => {
    const rows = Array.from({ length: NODES }, (_, node) => rowsOf(node)).flat();
    const cell = (value) => `"${String(value).replaceAll('"', '""')}"`;
    writeFileSync(join(folder, name), [header, ...rows.map((row) => row.map(cell))].join('\n'));
  };

  const features = (node) =>
    [0, 1, 2, 3].map((column) => Number(column === node % 3) + 0.2 * normal(1, node, column));
  write('edges.csv', 'source,target', (node) =>
    [3, 6].map((step) => [idOf(node), idOf((node + step) % NODES)]),
  );
  write('features.csv', 'node,a,b,c,d', (node) => [[idOf(node), ...features(node)]]);
  write('labels.csv', 'node,label', (node) => [[idOf(node), LABELS[node % 3]]]);
  return folder;
}

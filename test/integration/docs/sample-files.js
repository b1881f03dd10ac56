// The files that the docs' commands name, in a folder where the checkout is an installed package.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { uniform } from '../../../dist/graph/random.js';
import { markedPaths, writeTu } from '../../support/collections.js';
import { range } from '../../support/matrices.js';
import { ROOT } from '../../support/pages.js';
import { treeCorpus } from '../../support/penman.js';
import { scratchFolder } from '../../support/result-files.js';

const NODES = 72;
const table = (header, rowOf) => `${[header, ...range(NODES).flatMap(rowOf)].join('\n')}\n`;
const place = (node) => `${(node % 3) + uniform(1, node, 0) / 2},${uniform(1, node, 1)}`;
const around = (node, steps) => steps.map((step) => (node + step + NODES) % NODES);

const edges = table('source,target', (node) =>
  around(node, [1, 3, 6 + 3 * (node % 5)]).map((to) => `${node},${to}`),
);
const features = table('node,x,y', (node) => `${node},${place(node)}`);
const labels = table('node,label', (node) => `${node},c${node % 3}`);

const FILES = {
  'edges.csv': edges,
  'features.csv': features,
  'labels.csv': labels,
  'other-edges.csv': edges,
  'other-features.csv': features,
  'data/edges.csv': edges,
  'data/features.csv': features,
  'data/labels.csv': labels,
  'fraud.csv': table('node,label', (node) => `${node},${node % 3 === 0}`),
  'people.csv': table('node,x,y,team', (node) => `${node},${place(node)},t${node % 3}`),
  'points.csv': table('x,y', place),
  'follows.tsv.gz': gzipSync(edges.replaceAll(',', '\t')),
  'mesh.graph': table(`${NODES} ${NODES}`, (node) =>
    around(node, [-1, 1])
      .map((to) => to + 1)
      .join(' '),
  ),
  'corpus.amr': treeCorpus(20, 3),
};

export function sampleFolder() {
  const folder = scratchFolder();
  const at = (name) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    return join(folder, name);
  };

  for (const [name, content] of Object.entries(FILES)) writeFileSync(at(name), content);
  writeTu(at('molecules'), markedPaths());
  writeTu(at('more-molecules'), markedPaths(6, 2));
  symlinkSync(ROOT, at('node_modules/halograph'));
  symlinkSync(join(ROOT, 'dist', 'cli', 'main.js'), at('node_modules/.bin/halograph'));
  return folder;
}

// Small inputs and short settings for any method, from its declaration alone.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { uniform } from '../../dist/graph/random.js';
import { describeOptions } from '../../dist/methods/describe.js';
import { randomFeatures, range, toRows } from './matrices.js';
import { treeCorpus } from './penman.js';
import { scratchFolder, writeEdges, writeNpy } from './result-files.js';

const NODES = 72;
const CLASSES = 3;

/** The most that a whole-number option of such a name may be. */
const capsAt = (width) => [
  [/epochs$/i, 3],
  [/^(dimensions|hidden|width|backboneWidth|eigenvectors)$/, width],
  [/^(folds|runs|repeats|restarts)$/, 2],
];

/** The defaults, cut down wherever the method's schema allows it. */
export function shortOptions(method, width = 16) {
  let options = {};
  for (const { name, type, default: initial, choices } of describeOptions(method)) {
    const cap = type === 'integer' && capsAt(width).find(([names]) => names.test(name))?.[1];
    // Accuracy moves in jumps, so rounding could choose another best epoch.
    const byLoss = name === 'metric' && choices?.includes('loss');
    if (!byLoss && !(cap && initial > cap)) continue;

    const shorter = { ...options, [name]: byLoss ? 'loss' : cap };
    if (method.options.safeParse(shorter).success) options = shorter;
  }
  return options;
}

const writeLines = (path, lines) => writeFileSync(path, `${lines.join('\n')}\n`);

/** Connected, with planted classes. Random weights leave no ties and no repeated eigenvalues. */
function writeGraph(folder) {
  const ring = range(NODES).map((node) => [node, (node + 1) % NODES, 0.1]);
  const within = range(3 * NODES).map((edge) => {
    const step = 1 + Math.floor((NODES / CLASSES - 1) * uniform(1, edge, 0));
    return [edge % NODES, (edge + CLASSES * step) % NODES, 1];
  });
  const edges = [...ring, ...within].map(([from, to, weight], edge) => [
    from,
    to,
    weight * (0.5 + uniform(2, edge, 0)),
  ]);

  const x = randomFeatures(NODES, 2 * CLASSES);
  for (const node of range(NODES)) x.values[node * x.width + (node % CLASSES)] += 2;

  const labels = join(folder, 'labels.csv');
  writeLines(labels, ['node,label', ...range(NODES).map((node) => `${node},c${node % CLASSES}`)]);
  return {
    graph: writeEdges(join(folder, 'edges.csv'), edges),
    features: writeNpy(join(folder, 'features.npy'), x),
    labels,
  };
}

/** In the TU format: paths of six nodes, every other one closed into a ring, with a chord each. */
function writeCollection(folder) {
  const [graphs, size] = [40, 6];
  const edges = range(graphs).flatMap((graph) => {
    const path = range(size - (graph % 2)).map((node) => [node, (node + 1) % size]);
    const own = [...path, [0, 2 + (graph % 3)]].map((ends) =>
      ends.map((end) => size * graph + end + 1),
    );
    return [...own, ...own.map((ends) => ends.toReversed())];
  });

  mkdirSync(folder);
  const write = (name, lines) => writeLines(join(folder, `RINGS_${name}.txt`), lines);
  write('A', edges);
  write(
    'graph_indicator',
    range(graphs * size).map((node) => 1 + Math.floor(node / size)),
  );
  write(
    'graph_labels',
    range(graphs).map((graph) => graph % 2),
  );
  write('node_attributes', toRows(randomFeatures(graphs * size, 4).values, 4));
  return { graph: folder };
}

export const SHORT_INPUTS = scratchFolder();
const single = writeGraph(SHORT_INPUTS);
const collection = writeCollection(join(SHORT_INPUTS, 'RINGS'));
const corpus = join(SHORT_INPUTS, 'trees.amr');
writeFileSync(corpus, treeCorpus(20, 3));

/** The inputs to offer a method, in order: it takes the first that it does not refuse. */
export function inputsFor({ inputs }) {
  const wanted = (name) => (inputs[name] === 'unused' ? undefined : single[name]);
  return [
    { graph: single.graph, features: wanted('features'), labels: wanted('labels') },
    collection,
    { graph: corpus },
  ];
}

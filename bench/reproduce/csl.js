// Circular skip link graphs: ten classes that message passing alone cannot tell apart.

import { readFileSync } from 'node:fs';
import { loadDataset } from '../../dist/graph/dataset.js';
import { dataset } from '../support/inputs.js';
import { runInProcess, seeds } from './run.js';

const NODES_EACH = 41;

/** How often a graph's nearest other graph, by the mean of its nodes' encodings, has its class. */
async function nearestNeighbourAccuracy(method, options, seed) {
  const { graph } = await loadDataset({ graph: dataset('CSL') });
  const classes = readFileSync(dataset('CSL/CSL_graph_labels.txt'), 'utf8').trim().split('\n');
  const { values, width } = (await runInProcess(method, { data: { graph }, options, seed }))
    .embeddings;

  const means = classes.map(() => new Array(width).fill(0));
  values.forEach((value, at) => {
    means[Math.floor(at / width / NODES_EACH)][at % width] += value / NODES_EACH;
  });

  const right = means.filter((own, index) => {
    const distances = means.map((other, at) =>
      at === index ? Infinity : Math.hypot(...own.map((value, j) => value - other[j])),
    );
    return classes[distances.indexOf(Math.min(...distances))] === classes[index];
  });
  return { testAccuracy: right.length / classes.length };
}

export const onCsl = (method, setting, options, { paper, runs = 1 } = {}) => ({
  data: 'CSL',
  setting: `untrained, nearest graph, ${setting}`,
  paper,
  runs: seeds(runs),
  measure: ({ seed }) => nearestNeighbourAccuracy(method, options, seed),
});

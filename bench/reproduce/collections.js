// Rows of the graph-level methods, and public collections as lists of small graphs.
import { Collection } from '../../dist/engine/collections/collection.js';
import { arcsOf } from '../../dist/graph/build.js';
import { loadDataset } from '../../dist/graph/dataset.js';
import { dataset } from '../support/inputs.js';
import { seeds, splits } from './run.js';

/** The `molecules` preset, which takes minutes where the papers take hours on a GPU. */
export const onZinc = (setting, paper, options) => ({
  data: 'ZINC',
  setting: `MAE, ${setting}`,
  preset: 'molecules',
  options,
  paper,
  metric: 'testMae',
  scale: 1,
  digits: 3,
  runs: seeds(4),
});

export const trainedOnCsl = (setting, paper, options) => ({
  data: 'CSL',
  setting: `trained, ${setting}`,
  options: {
    layers: 2,
    dimensions: 32,
    batchSize: 16,
    epochs: 40,
    anneal: true,
    patience: 0,
    learningRate: 0.005,
    ...options,
  },
  paper,
  runs: splits('fold', 5),
});

/** The graphs of a dataset, as the reader gives each and as `collectionOf` takes it. */
export async function graphsOf(name) {
  const { graph, collection } = await loadDataset({ graph: dataset(name) });
  const all = new Collection(graph, collection.graphOfNode, collection.graphs);

  return Array.from({ length: all.graphs }, (_, id) => {
    const own = all.graphAt(id);
    const { sources, targets } = arcsOf(own);
    const edges = Array.from(sources, (source, arc) => [source, targets[arc]]).filter(
      ([u, v]) => u < v,
    );
    return { graph: own, nodes: own.nodes, edges };
  });
}

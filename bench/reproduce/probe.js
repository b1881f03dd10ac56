import { loadDataset } from '../../dist/graph/dataset.js';
import { dataset } from '../support/inputs.js';
import { runInProcess, seeds } from './run.js';

/** A perceptron that sees only an encoding: how much the graph alone says about the labels. */
export const perceptronOn = (encoding, data, split) => ({
  data,
  setting: `a perceptron on ${encoding} alone, ${split} split`,
  runs: seeds(3, split),
  measure: async (run) => {
    const { graph, labels, split: parts } = await loadDataset({ graph: dataset(data), split });
    const options = { hops: 0, encoding };
    return (await runInProcess('appnp', { ...run, data: { graph, labels, split: parts }, options })).metrics;
  },
});

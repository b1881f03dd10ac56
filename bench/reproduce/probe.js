import { loadDataset } from '../../dist/graph/dataset.js';
import { dataset } from '../support/inputs.js';
import { seeds } from './run.js';

/** A perceptron that sees only an encoding: how much the graph alone says about the labels. */
export const perceptronOn = (encoding, data, split) => ({
  method: 'appnp',
  listedAs: encoding.split(':')[0],
  data,
  setting: `a perceptron on it alone, ${split} split`,
  options: { hops: 0, encoding },
  runs: seeds(3, split),
  generate: async () => ({
    ...(await loadDataset({ graph: dataset(data), split })),
    features: undefined,
  }),
});

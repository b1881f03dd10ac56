// A custom method: the heat kernel exp(-t L) X, by its Taylor series in the adjacency.
// It is written for one machine, and runs unchanged on any number of workers.
//
//     halograph run example.heat edges.csv --features x.npy --method-files examples/heat.js
import { defineMethod } from 'halograph/method';

export default defineMethod({
  name: 'example.heat',
  summary: 'Diffuse node features as heat spreads',
  features: true,
  options: {
    time: { default: 2, min: 0, help: 'How long the heat spreads' },
    terms: { default: 12, integer: true, min: 1, help: 'Hops of the series' },
  },

  run({ tf, features, adjacency, progress }, { time, terms }) {
    const spread = adjacency({ normalisation: 'symmetric', selfLoops: true });
    let term = tf.mul(features(), Math.exp(-time));
    let sum = tf.clone(term);

    for (let hop = 1; hop <= terms; hop++) {
      const earlier = [term, sum];
      term = tf.tidy(() => tf.mul(spread(term), time / hop));
      sum = tf.add(sum, term);
      tf.dispose(earlier);
      progress('hops', hop, terms);
    }
    return { embeddings: sum };
  },
});

// The paper trains 10 layers of 80 on 10,000 graphs for hours. This trains 3 of 32 on 100, as one
// batch, so it takes one step where the paper takes 385.

import { Role } from '../../../dist/graph/node-data.js';
import { onZinc } from '../collections.js';
import { runInProcess, seeds } from '../run.js';
import { plantedPatterns } from '../synthetic.js';

const SMALL = { layers: 3, dimensions: 32, learningRate: 0.01, metric: 'auc', epochs: 80 };

/** The mean over the two classes of the share of their test nodes that are found. */
async function balancedAccuracy(run, options) {
  const data = plantedPatterns(100, 20, 50)(run);
  const { prediction } = await runInProcess('lrgr', { ...run, data, preset: 'paper', options });

  const recalls = [0, 1].map((label) => {
    const own = prediction.values.filter(
      (_, node) => data.split[node] === Role.test && data.labels.values[node] === label,
    );
    return own.filter((predicted) => predicted === label).length / own.length;
  });
  return { testAccuracy: (recalls[0] + recalls[1]) / 2 };
}

const onNodes = Object.entries({
  'return chances': 'random-walk-pe:dimensions=4',
  'no encoding': 'none',
}).map(([name, encoding]) => ({
  data: 'PATTERN',
  setting: `100 graphs, class-balanced, ${name}`,
  paper: '85.00 ± 0.08, with eigenvectors',
  runs: seeds(3),
  measure: (run) => balancedAccuracy(run, { ...SMALL, encoding }),
}));

export default [...onNodes, onZinc('4 layers, 5 epochs', '0.238', { epochs: 5 })];

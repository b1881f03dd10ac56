// The paper tunes on one split of each dataset and selects its trees on validation. Its figures
// therefore stand beside our `selected` rows, and beside the plain means only for reference.
import { seeds, splits } from '../run.js';

const PUBLIC = { cora: '85.46 ± 0.29', citeseer: '74.42 ± 0.29' };
const GEOM = {
  actor: '39.88 ± 0.43',
  cornell: '83.24 ± 2.02',
  texas: '91.89 ± 0.00',
  wisconsin: '86.27 ± 0.00',
};

const ABLATIONS = [
  ['no trees', '80.00', { trees: 0 }],
  ['uniform trees', '83.63', { treeLaw: 'uniform' }],
  ['one tree', '83.73', { trees: 1 }],
  [
    "the paper's pseudo-labels, neighbours and decay",
    PUBLIC.cora,
    { labelHops: 1, labelDropout: 0, similarity: 'inner', optimiser: 'adamw', weightDecay: 0.85 },
  ],
];

export default [
  ...Object.entries(PUBLIC).flatMap(([data, paper]) => {
    const row = { data, paper, preset: data, runs: seeds(10, 'public') };
    return [
      { ...row, setting: 'public split' },
      { ...row, setting: 'public split, draw selected', selected: true },
    ];
  }),
  ...Object.entries(GEOM).flatMap(([data, paper]) => {
    const row = { data, preset: data };
    return [
      { ...row, setting: 'Geom-GCN splits', runs: splits('geom') },
      {
        ...row,
        setting: 'split 0, draw selected',
        runs: seeds(10, 'geom-0'),
        selected: true,
        paper,
      },
    ];
  }),
  ...ABLATIONS.map(([name, paper, options]) => ({
    data: 'cora',
    preset: 'cora',
    setting: `public split, ${name}`,
    runs: seeds(5, 'public'),
    paper,
    options,
  })),
];

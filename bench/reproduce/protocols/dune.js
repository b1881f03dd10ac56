import { withRandomSplit } from '../altered.js';
import { seeds } from '../run.js';

export default [
  {
    data: 'cora-ml',
    preset: 'cora-ml',
    setting: 'random 50/25/25 splits, 300 epochs',
    options: { epochs: 300 },
    paper: '88.78 ± 1.18',
    generate: withRandomSplit('cora-ml', [0.5, 0.25]),
    runs: seeds(10),
  },
];

import { withRandomSplit } from '../altered.js';
import { onZinc } from '../collections.js';
import { seeds } from '../run.js';

const onNodes = [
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

export default [...onNodes, onZinc('4 layers, 5 epochs', '0.093', { epochs: 5 })];

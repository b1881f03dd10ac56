import { onZinc, trainedOnCsl } from '../collections.js';
import { splits } from '../run.js';

export default [
  onZinc('4 layers, 10 epochs', '0.526, without bonds'),
  trainedOnCsl('no encoding', '10'),
  {
    data: 'PROTEINS',
    setting: 'folds',
    options: { epochs: 20, layers: 3, dimensions: 32 },
    runs: splits('fold'),
  },
];

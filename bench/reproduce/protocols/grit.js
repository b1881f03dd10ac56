import { onZinc } from '../collections.js';
import { fitHops } from '../hop-fitting.js';

export default [
  onZinc('4 layers, 10 epochs', '0.059'),
  ...['0.001', '0.001', '0.007'].map((paper, i) => ({
    data: 'ZINC-hops',
    setting: `MAE of attention fitted to ${i + 1}-step walks, 20 graphs, 400 epochs`,
    paper,
    metric: 'mae',
    scale: 1,
    digits: 4,
    runs: [{}],
    measure: () => fitHops(i + 1, 20, 400),
  })),
];

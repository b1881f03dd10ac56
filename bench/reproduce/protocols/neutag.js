// The paper's figures are its headline ones, which take the best variant for each dataset.
import { seeds } from '../run.js';

const PAPER = {
  cora: '87.67 ± 1.10',
  citeseer: '77.68 ± 1.90',
  actor: '36.21 ± 1.2',
  chameleon: '65.26 ± 2.43',
};

export default Object.entries(PAPER).map(([data, paper]) => ({
  data,
  paper,
  preset: data,
  setting: 'random 60/20/20 splits',
  runs: seeds(5),
}));

import { splits } from '../run.js';

const PAPER = {
  texas: '86.22 ± 4.12',
  wisconsin: '88.04 ± 3.63',
  cora: '88.37 ± 0.75',
  citeseer: '77.31 ± 1.73',
  actor: '37.99 ± 1.00',
};

export default Object.entries(PAPER).map(([data, paper]) => ({
  data,
  paper,
  preset: data,
  setting: 'Geom-GCN splits',
  runs: splits('geom'),
}));

// One fixed split of each directed graph, with new initial weights for each run.
import { seeds } from '../run.js';

const PAPER = [
  ['cora-ml', { inception: '80.28 ± 0.5', plain: '77.01 ± 0.4' }],
  ['citeseer-directed', { inception: '66.11 ± 0.7', plain: '64.92 ± 0.3' }],
  ['amazon-photo', { inception: '90.02 ± 0.5', plain: '88.72 ± 0.3' }],
];

export default PAPER.flatMap(([data, papers]) =>
  Object.entries(papers).map(([preset, paper]) => ({
    data,
    preset,
    paper,
    setting: preset,
    runs: seeds(20, 'digcn'),
  })),
);

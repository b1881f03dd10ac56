// The paper's figures are those that it tuned without labels, as these are.
import { seeds } from '../run.js';

const PAPER = [
  ['iris', '0.80', { clusters: 3, scale: 'raw' }],
  ['wine', '0.86', { clusters: 3 }],
  ['wdbc', '0.68', { clusters: 2 }],
  ['football', '0.90', { clusters: 12 }],
  ['polblogs', '0.52, on 814 of its nodes', { clusters: 2 }],
];

export default PAPER.map(([data, paper, options]) => ({
  data,
  paper,
  options,
  setting: 'AMI',
  metric: 'ami',
  scale: 1,
  digits: 3,
  runs: seeds(3).map((run) => ({ ...run, undirected: data === 'football' })),
}));

// Settings are chosen without labels. For the networks, the paper chose by them.
import { seeds } from '../run.js';

const PAPER = [
  ['iris', '90.11', { clusters: 3, scale: 'raw' }],
  ['wine', '84.73', { clusters: 3 }],
  ['wdbc', '70.24', { clusters: 2 }],
  ['karate', '83.72', { clusters: 2 }],
  ['polblogs', '75.53, on its largest component', { clusters: 2 }],
];

export default PAPER.map(([data, paper, options]) => ({
  data,
  paper,
  options,
  setting: 'NMI',
  metric: 'nmi',
  runs: seeds(3).map((run) => ({ ...run, undirected: data === 'karate' })),
}));

import { onZinc } from '../collections.js';
import { seeds } from '../run.js';

const onPublic = (data, paper) => ({
  data,
  paper,
  preset: data,
  setting: 'public split',
  runs: seeds(3, 'public'),
});
const onFirst = (data, paper) => ({
  data,
  paper,
  setting: 'Geom-GCN split 0',
  runs: seeds(3, 'geom-0'),
});

const onNodes = [
  onPublic('cora', '78.50 ± 1.25'),
  onPublic('citeseer', '68.50 ± 3.46'),
  onFirst('texas', '79.37 ± 2.70'),
  onFirst('wisconsin', '81.69 ± 1.13'),
];

export default [...onNodes, onZinc('3 layers, 5 epochs', '0.131', { epochs: 5 })];

// The paper has no single-graph task, so these rows stand beside gcn's.
import { onZinc } from '../collections.js';
import { seeds, splits } from '../run.js';

const onCora = { data: 'cora', preset: 'cora' };

const onNodes = [
  { ...onCora, setting: 'public split', runs: seeds(5, 'public') },
  { ...onCora, setting: 'Geom-GCN splits', runs: splits('geom') },
];

export default [...onNodes, onZinc('3 layers, 5 epochs', '0.063', { epochs: 5 })];

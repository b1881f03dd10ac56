// The paper has no single-graph task, so these rows stand beside gcn's.
import { seeds, splits } from '../run.js';

const onCora = { data: 'cora', preset: 'cora' };

export default [
  { ...onCora, setting: 'public split', runs: seeds(5, 'public') },
  { ...onCora, setting: 'Geom-GCN splits', runs: splits('geom') },
];

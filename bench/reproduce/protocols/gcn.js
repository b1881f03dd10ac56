import { seeds, splits } from '../run.js';

const onPublic = { setting: 'public split', runs: seeds(10, 'public') };
const baseline = { setting: 'Geom-GCN splits, defaults', runs: splits('geom') };

export default [
  { ...onPublic, data: 'cora', preset: 'cora', paper: '81.5' },
  { ...onPublic, data: 'citeseer', preset: 'citeseer', paper: '70.3' },
  ...['actor', 'cornell', 'texas', 'wisconsin', 'chameleon', 'cora'].map((data) => ({
    ...baseline,
    data,
  })),
];

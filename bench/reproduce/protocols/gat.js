import { seeds } from '../run.js';

const onPublic = { setting: 'public split', runs: seeds(10, 'public') };

export default [
  { ...onPublic, data: 'cora', preset: 'cora', paper: '83.0 ± 0.7' },
  { ...onPublic, data: 'citeseer', preset: 'citeseer', paper: '72.5 ± 0.7' },
];

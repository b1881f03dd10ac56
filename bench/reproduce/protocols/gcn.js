import { seeds } from '../run.js';

const onPublic = { setting: 'public split', runs: seeds(10, 'public') };

export default [
  { ...onPublic, data: 'cora', preset: 'cora', paper: '81.5' },
  { ...onPublic, data: 'citeseer', preset: 'citeseer', paper: '70.3' },
];

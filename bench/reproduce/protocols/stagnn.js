import { seeds } from '../run.js';

const random = { setting: 'random 60/20/20 splits', runs: seeds(10) };

export default [
  { ...random, data: 'amazon-photo', preset: 'photo', paper: '95.64 ± 0.27' },
  { ...random, data: 'coauthor-cs', preset: 'cs', paper: '95.77 ± 0.16' },
];

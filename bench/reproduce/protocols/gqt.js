import { seeds, splits } from '../run.js';

const random = { setting: 'random 60/20/20 splits', runs: seeds(5) };
const given = { setting: "Platonov's splits", runs: splits('hetero', 5) };

export default [
  { ...random, data: 'citeseer', preset: 'citeseer', paper: '77.84 ± 0.94' },
  { ...random, data: 'amazon-photo', preset: 'photo', paper: '95.35 ± 0.18' },
  { ...given, data: 'chameleon-filtered', paper: '44.23 ± 3.05' },
  {
    ...given,
    setting: `${given.setting}, ROC-AUC`,
    data: 'minesweeper',
    preset: 'minesweeper',
    metric: 'testAuc',
    paper: '95.28 ± 0.44',
  },
];

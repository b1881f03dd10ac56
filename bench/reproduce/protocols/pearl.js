import { onZinc } from '../collections.js';
import { onCsl } from '../csl.js';

export default [
  onZinc('basis, with a GIN, 4 epochs', '0.064', { epochs: 4 }),
  onCsl('pearl', 'basis', { variant: 'basis' }, { paper: '100', runs: 3 }),
  onCsl(
    'pearl',
    '1,024 random signals',
    { variant: 'random', samples: 1024 },
    { paper: '100', runs: 3 },
  ),
];

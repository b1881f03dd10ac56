import { onZinc, trainedOnCsl } from '../collections.js';

const SHORT = { layers: 3, dimensions: 32, epochs: 3 };

export default [
  onZinc('gated, 6 layers, 12 epochs', '0.093'),
  onZinc('gated, 6 layers, 12 epochs, no encoding', '0.251', { positions: 'none' }),
  ...Object.entries({ pna: '0.095', san: '0.104', graphit: '0.106' }).map(([variant, paper]) =>
    onZinc(`${variant}, 3 layers, 3 epochs`, paper, { ...SHORT, variant }),
  ),
  trainedOnCsl('return chances', '100', { epochs: 120, steps: 20 }),
];

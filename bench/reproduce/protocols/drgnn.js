import { onZinc } from '../collections.js';
import { seeds } from '../run.js';
import { chains, colourCounting } from '../synthetic.js';

const synthetic = {
  preset: 'synthetic',
  paper: 'about 100',
  runs: seeds(3),
  options: { epochs: 200 },
};

const onNodes = [
  { ...synthetic, data: 'chains', setting: '2 classes, length 80', generate: chains(2, 80) },
  { ...synthetic, data: 'chains', setting: '10 classes, length 30', generate: chains(10, 30) },
  {
    ...synthetic,
    data: 'chains',
    setting: '2 classes, length 80, no J',
    generate: chains(2, 80),
    // The form of the authors' code.
    options: { epochs: 200, global: false, splitting: 'peaceman', margin: 'relu', gamma: 0 },
  },
  { ...synthetic, data: 'colour counting', setting: 'length 100', generate: colourCounting(100) },
  {
    data: 'amazon-photo',
    preset: 'photo',
    setting: 'random 60/20/20 splits, width 64',
    options: {
      dimensions: 64,
      iterations: 5,
      phantomSteps: 3,
      features: 'unit',
      learningRate: 0.03,
    },
    paper: '95.56 ± 0.47',
    runs: seeds(10),
  },
];

export default [...onNodes, onZinc('5 epochs', undefined, { epochs: 5 })];

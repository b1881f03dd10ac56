// The paper has neither dataset, so these rows stand beside a perceptron's here and gcn's own.
import { splits } from '../run.js';

const VARIANTS = [
  ['embedded positions', {}],
  ['adjacency rows', { positions: 'adjacency' }],
  ['embedded positions, inductive', { inductive: true }],
  ['features alone, a perceptron', { positions: 'none', propagation: false }],
];

export default Object.entries({ chameleon: 'out', cora: 'undirected' }).flatMap(
  ([data, direction]) =>
    VARIANTS.map(([name, options]) => ({
      data,
      setting: `Geom-GCN splits, ${name}`,
      options: { direction, ...options },
      runs: splits('geom'),
    })),
);

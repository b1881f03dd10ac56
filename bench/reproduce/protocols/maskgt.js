// The paper only plots its scores. Each graph gets as many random edges as it has true ones.

import { withNoiseEdges } from '../altered.js';
import { onZinc } from '../collections.js';
import { splits } from '../run.js';

const OPTIONS = { texas: {}, cora: { inputDropout: 0.5 } };

const onNodes = Object.entries(OPTIONS).flatMap(([data, options]) =>
  [true, false].map((mask) => ({
    data,
    setting: `Geom-GCN splits, noise edges, ${mask ? 'masked' : 'unmasked'}`,
    options: { ...options, mask },
    generate: withNoiseEdges(data, 1),
    runs: splits('geom'),
  })),
);

export default [...onNodes, onZinc('4 layers, 5 epochs', undefined, { epochs: 5 })];

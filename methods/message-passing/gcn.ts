import { Linear } from '../../engine/layers/linear.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { defineTrainedMethod } from '../trained.js';
import { convolutionStack, stackFootprint, stackOptions, stackTraffic } from './convolutions.js';

const PLANETOID = {
  dimensions: 16,
  inputDropout: 0.5,
  features: 'sum',
  epochs: 200,
  patience: 0,
} as const;

/** GCN (Kipf and Welling 2017): H ← ReLU(Â H W + b), with Â = D^-1/2 (A + I) D^-1/2. */
export const gcn = defineTrainedMethod({
  name: 'gcn',
  family: 'message-passing',
  summary: 'Graph convolutional network: the baseline where neighbours tend to share labels',
  options: stackOptions,
  presets: { cora: PLANETOID, citeseer: PLANETOID },

  direction: (options) => options.direction,
  trafficPerPass: stackTraffic,
  footprint: (options, shape) => stackFootprint(options, shape, 1),

  build(learner, parameters, options) {
    const smoothing = adjacency(learner.graph.withSelfLoops(), 'symmetric', options.halo);

    return convolutionStack(learner, parameters, options, (scope, inputs, outputs, bias) => {
      const linear = new Linear(scope, inputs, outputs, { bias });
      return (x) => linear.convolve(smoothing, x);
    });
  },
});

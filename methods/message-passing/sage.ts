import { Linear } from '../../engine/layers/linear.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { tf } from '../../engine/tensorflow.js';
import { defineTrainedMethod } from '../trained.js';
import { convolutionStack, stackFootprint, stackOptions, stackTraffic } from './convolutions.js';

/**
 * GraphSAGE (Hamilton et al. 2017) with the mean aggregator: H ← ReLU(H W₁ + D^-1 A H W₂ + b).
 *
 * The mean is over every neighbour, not a sample, and rows are not rescaled.
 */
export const sage = defineTrainedMethod({
  name: 'sage',
  family: 'message-passing',
  summary: "GraphSAGE: weighs a node's own features apart from its neighbours' mean",
  options: stackOptions,

  direction: (options) => options.direction,
  trafficPerPass: stackTraffic,
  footprint: (options, shape) => stackFootprint(options, shape, 2),

  build(learner, parameters, options) {
    const mean = adjacency(learner.graph, 'receiver', options.halo);

    return convolutionStack(learner, parameters, options, (scope, inputs, outputs, bias) => {
      const own = new Linear(scope.scope('own'), inputs, outputs, { bias: false });
      const neighbours = new Linear(scope.scope('neighbours'), inputs, outputs, { bias });
      return (x) => tf.tidy(() => tf.add(neighbours.convolve(mean, x), own.apply(x)));
    });
  },
});

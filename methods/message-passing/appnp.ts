import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { smooth } from '../../engine/operators/smooth.js';
import { tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { direction, fraction, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';

const PLANETOID = { inputDropout: 0.5, features: 'sum', epochs: 1000, patience: 100 } as const;

/**
 * APPNP (Gasteiger et al. 2019): a two-layer perceptron predicts, and personalised PageRank smooths
 * its predictions. The embeddings are its hidden layer, smoothed alike.
 */
export const appnp = defineTrainedMethod({
  name: 'appnp',
  family: 'message-passing',
  summary: 'Predict, then smooth by personalised PageRank: long reach from few labels',
  options: z.object({
    dimensions: width(64, 'The width of the hidden layer and the embeddings'),
    hops: layerCount(10, 'Smoothing steps; 0 leaves a plain perceptron', 0),
    teleport: fraction(0.1, "The share of a node's own prediction mixed back in at each step"),
    dropout: rate(0.5, 'Dropout on the hidden layer'),
    inputDropout: rate(0, 'Dropout on the features'),
    direction: direction('undirected'),
    ...trainingOptions(),
  }),
  presets: { cora: PLANETOID, citeseer: PLANETOID },

  direction: (options) => options.direction,
  trafficPerPass: ({ hops }, { classes }) => hops * classes,
  footprint: ({ dimensions, inputDropout }, shape) => ({
    saved: 2 * matrixBytes(shape, dimensions),
    savedWhenRecomputing: 2 * matrixBytes(shape, dimensions),
    working:
      2 * matrixBytes(shape, dimensions + shape.classes) +
      (inputDropout > 0 ? denseInputBytes(shape) : 0) +
      haloBytes(shape, dimensions) +
      arcBytes(shape, 2),
    parameters: dimensions * (shape.featureWidth + shape.classes),
  }),

  build({ graph, features, outputs }, parameters, options) {
    const smoothing = adjacency(graph.withSelfLoops(), 'symmetric');
    const input = new Linear(parameters.scope('input'), features.shape[1], options.dimensions);
    const output = new Linear(parameters.scope('output'), options.dimensions, outputs);

    return {
      forward(pass) {
        const h = tf.tidy(() => tf.relu(input.apply(pass.dropout(features, options.inputDropout))));
        const predicted = output.apply(pass.dropout(h, options.dropout));
        return {
          logits: smooth(smoothing, predicted, options),
          embeddings: () => smooth(smoothing, h, options),
        };
      },
    };
  },
});

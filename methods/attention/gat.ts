import { z } from 'zod';
import { type GraphAttention, graphAttention } from '../../engine/layers/graph-attention.js';
import { tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { direction, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import { HEADS_DIVIDE } from './heads-option.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';

const PLANETOID = {
  heads: 8,
  dropout: 0.6,
  inputDropout: 0.6,
  attentionDropout: 0.6,
  valueDropout: 0.6,
  features: 'sum',
  learningRate: 0.005,
  epochs: 1000,
  patience: 100,
} as const;

const schema = z
  .object({
    layers: layerCount(2, 'Attention layers, the last of which has one head and predicts', 2),
    dimensions: width(64, 'The width of the hidden layers and the embeddings, over all heads'),
    heads: layerCount(4, 'Attention heads in each hidden layer'),
    dropout: rate(0.5, 'Dropout on the hidden layers'),
    inputDropout: rate(0, 'Dropout on the features'),
    attentionDropout: rate(0, 'Dropout on the attention weights'),
    valueDropout: rate(0, 'Dropout on the projected rows, after they are scored'),
    ...maskOptions(false),
    direction: direction('undirected'),
    ...trainingOptions(),
  })
  .refine(...HEADS_DIVIDE);

/** GAT (Veličković et al. 2018). Edge weights play no part. */
export const gat = defineTrainedMethod({
  name: 'gat',
  family: 'attention',
  summary: 'Graph attention network: learns how much each neighbour counts',
  options: schema,
  presets: { cora: PLANETOID, citeseer: PLANETOID },

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }, { classes }) => (layers - 1) * dimensions + classes,
  footprint(options, shape) {
    const { layers, dimensions, heads, inputDropout, attentionDropout } = options;
    const hidden = matrixBytes(shape, dimensions);
    const reached = shape.haloRows > 0 ? hidden + 4 * shape.haloRows * dimensions : 0;
    const perLayer = 3 * hidden + reached + arcBytes(shape, heads * (attentionDropout > 0 ? 3 : 2));
    return {
      saved: (layers - 1) * perLayer,
      savedWhenRecomputing: (layers - 2) * hidden + perLayer,
      working:
        maskBytes(options, shape, layers * heads) +
        hidden +
        reached +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        haloBytes(shape, dimensions) +
        arcBytes(shape, 5 + 2 * heads),
      parameters: dimensions * (shape.featureWidth + (layers - 2) * dimensions + shape.classes),
    };
  },

  build({ graph: plain, features, outputs }, parameters, options) {
    const { layers, dimensions, heads, dropout } = options;
    const graph = plain.withSelfLoops();
    const layer = (index: number, ...shape: number[]): GraphAttention =>
      graphAttention(graph, parameters.scope(`layers.${index}`), shape, options);

    const first = layer(0, features.shape[1], dimensions, heads);
    const inner = Array.from({ length: layers - 2 }, (_, i) =>
      layer(i + 1, dimensions, dimensions, heads),
    );
    const last = layer(layers - 1, dimensions, outputs, 1);
    const masks = optionalMask(graph, parameters, features.shape[1], options);

    return {
      forward(pass) {
        const open = masks(features, pass);
        const start = pass.block(open, ([mask]) => [
          tf.elu(first(pass.dropout(features, options.inputDropout), pass, mask)),
        ]);
        const [hidden] = pass.stack(
          start,
          inner,
          ([h], attend, [mask]) => [tf.elu(attend(pass.dropout(h, dropout), pass, mask))],
          open,
        );
        const logits = last(pass.dropout(hidden, dropout), pass, open[0]);
        return { logits, embeddings: () => hidden };
      },
    };
  },
});

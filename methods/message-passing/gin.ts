import { z } from 'zod';
import { ginLayer } from '../../engine/layers/gin.js';
import { narrowingHead } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import { NORMS, norm } from '../../engine/layers/norms.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { sumWithEdges } from '../../engine/operators/messages.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { trainingOptions } from '../trained.js';

/** GIN (Xu et al. 2019), which with edge features is GINE (Hu et al. 2020). */
export const gin = defineGraphMethod({
  name: 'gin',
  family: 'message-passing',
  summary: 'Graph isomorphism network: the baseline for collections of graphs',
  options: z.object({
    layers: layerCount(4, 'Rounds of message passing'),
    dimensions: width(64, 'The width of the hidden layers and the embeddings'),
    norm: choice(NORMS, 'batch', 'Normalise by row, or by column over all nodes'),
    dropout: rate(0, "Dropout on each layer's update"),
    ...collectionOptions(),
    ...trainingOptions({ epochs: 100, patience: 20, learningRate: 2e-3, weightDecay: 0 }),
  }),
  presets: { molecules: MOLECULES },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  footprint({ layers, dimensions }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    const messages = shape.edgeWidth ? arcBytes(shape, dimensions) : 0;
    const perLayer = 6 * hidden + messages;
    return {
      saved: layers * perLayer + 2 * hidden,
      savedWhenRecomputing: layers * hidden + perLayer,
      working: 3 * hidden + 4 * messages + haloBytes(shape, dimensions) + arcBytes(shape, 1),
      parameters: dimensions * (shape.featureWidth + (2 * layers + 1) * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { graph, features, edgeFeatures } = scene;
    const { dimensions, dropout } = options;
    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions);
    const edges = edgeFeatures && {
      given: edgeFeatures.onArcs(graph),
      input: new Linear(parameters.scope('edges'), edgeFeatures.width, dimensions, { bias: false }),
    };
    const plain = edges ? undefined : adjacency(graph, 'none');

    const layers = Array.from({ length: options.layers }, (_, index) => {
      const scope = parameters.scope(`layers.${index}`);
      return {
        update: ginLayer(scope, dimensions, options.norm),
        normalise: norm(options.norm, scope.scope('last'), dimensions),
      };
    });
    const head = narrowingHead(scene, parameters, dimensions);

    return {
      forward(pass) {
        const [hidden] = pass.stack(
          pass.block([], () => [input.apply(features)]),
          layers,
          ([h], { update, normalise }, [e]) => {
            const heard = plain?.apply(h) ?? sumWithEdges(graph, h, e);
            const change = tf.relu(normalise(update(h, heard, pass), pass));
            return [tf.add<Tensor2D>(h, pass.dropout(change, dropout))];
          },
          edges ? [edges.input.apply(edges.given)] : [],
        );
        return head(pass, hidden);
      },
    };
  },
});

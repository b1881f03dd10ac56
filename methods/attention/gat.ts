import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import { glorot, type Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { additiveScores, aggregate, edgeSoftmax } from '../../engine/operators/edges.js';
import { headSums } from '../../engine/operators/heads.js';
import { withHalo } from '../../engine/operators/rows.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { direction, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';

const SLOPE = 0.2;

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
    direction: direction('undirected'),
    ...trainingOptions(),
  })
  .refine(({ dimensions, heads }) => dimensions % heads === 0, {
    path: ['heads'],
    message: 'it must divide dimensions',
  });

type Layer = (x: Input, pass: Pass) => Tensor2D;

/** h_i = Σ_j α_ij W x_j + b, with α_i = softmax over j of LeakyReLU(a · W x_i + a′ · W x_j). */
function attention(
  graph: ShardGraph,
  parameters: Parameters,
  [inputs, outputs, heads]: readonly number[],
  { attentionDropout, valueDropout }: z.output<typeof schema>,
): Layer {
  const linear = new Linear(parameters, inputs, outputs, { bias: false });
  const receiver = parameters.matrix('receiver', [outputs, 1], glorot(heads, outputs / heads));
  const sender = parameters.matrix('sender', [outputs, 1], glorot(heads, outputs / heads));
  const bias = parameters.matrix('bias', [1, outputs], 0);
  const byHead = headSums(outputs, heads);

  return (x, pass) => {
    const owned = linear.apply(x);
    const reached = withHalo(graph, owned);
    const weights = tf.tidy(() => {
      const receiving = tf.matMul<Tensor2D>(owned, tf.mul(byHead, receiver));
      const sending = tf.matMul<Tensor2D>(reached, tf.mul(byHead, sender));
      const alpha = edgeSoftmax(
        graph.pattern,
        additiveScores(graph.pattern, receiving, sending, SLOPE),
      );
      return attentionDropout > 0 ? pass.dropout(alpha, attentionDropout, graph.arcIds) : alpha;
    });

    const values = pass.dropout(reached, valueDropout, graph.columnIds);
    return tf.add(aggregate(graph.pattern, weights, values), bias);
  };
}

/** GAT (Veličković et al. 2018). Edge weights play no part. */
export const gat = defineTrainedMethod({
  name: 'gat',
  family: 'attention',
  summary: 'Graph attention network: learns how much each neighbour counts',
  options: schema,
  presets: { cora: PLANETOID, citeseer: PLANETOID },

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }, { classes }) => (layers - 1) * dimensions + classes,
  footprint({ layers, dimensions, heads, inputDropout, attentionDropout }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    const reached = shape.haloRows > 0 ? hidden + 4 * shape.haloRows * dimensions : 0;
    const perLayer = 3 * hidden + reached + arcBytes(shape, heads * (attentionDropout > 0 ? 3 : 2));
    return {
      saved: (layers - 1) * perLayer,
      savedWhenRecomputing: (layers - 2) * hidden + perLayer,
      working:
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
    const layer = (index: number, ...shape: number[]): Layer =>
      attention(graph, parameters.scope(`layers.${index}`), shape, options);

    const first = layer(0, features.shape[1], dimensions, heads);
    const inner = Array.from({ length: layers - 2 }, (_, i) =>
      layer(i + 1, dimensions, dimensions, heads),
    );
    const last = layer(layers - 1, dimensions, outputs, 1);

    return {
      forward(pass) {
        const start = pass.block([], () => [
          tf.elu(first(pass.dropout(features, options.inputDropout), pass)),
        ]);
        const [hidden] = pass.stack(start, inner, ([h], attend) => [
          tf.elu(attend(pass.dropout(h, dropout), pass)),
        ]);
        return { logits: last(pass.dropout(hidden, dropout), pass), embeddings: () => hidden };
      },
    };
  },
});

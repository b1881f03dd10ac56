import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { gatedMix } from '../../engine/operators/gated-mix.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { amount, choice, direction, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import { ORDERED_GNN_PRESETS } from './ordered-gnn-presets.js';

const GATINGS = ['softor', 'ordered', 'simple', 'none'] as const;

const schema = z
  .object({
    layers: layerCount(8, 'Rounds of message passing'),
    dimensions: width(64, 'The width of every layer and of the embeddings'),
    chunk: width(4, 'Adjacent channels that share one gate'),
    gating: choice(
      GATINGS,
      'softor',
      'Ordered gates that only ever close, ordered gates, independent gates, or none',
    ),
    tied: flag(false, 'Use one gate network for all layers'),
    inputLayers: layerCount(1, 'Layers of the perceptron on the features'),
    dropout: rate(0.3, 'Dropout before the input and output linear layers'),
    layerDropout: rate(0.1, 'Dropout before each round of message passing'),
    gateDecay: amount(5e-4, "Weight decay of the gates and the rounds' norms"),
    selfLoops: flag(true, "Count a node in its own neighbours' mean"),
    direction: direction('undirected'),
    ...trainingOptions({ learningRate: 0.005 }),
  })
  .refine(({ dimensions, chunk }) => dimensions % chunk === 0, {
    path: ['chunk'],
    message: 'it must divide dimensions',
  });

type Options = z.output<typeof schema>;

/**
 * The share of each chunk that a node keeps: ĝ is the right-to-left cumulative sum of a softmax,
 * and g̃ ← g̃ + (1 − g̃) ĝ.
 */
export function nextGates(
  gating: Options['gating'],
  previous: Tensor2D,
  scores: Tensor2D,
): Tensor2D {
  if (gating === 'simple') return tf.sigmoid(scores);

  const ordered = tf.cumsum<Tensor2D>(tf.softmax(scores), 1, false, true);
  return gating === 'ordered' ? ordered : gatedMix(ordered, tf.fill(previous.shape, 1), previous);
}

/** W [h ; m] + b, without forming the concatenation. */
function gateNetwork(parameters: Parameters, { dimensions, chunk }: Options) {
  const shape = [dimensions, dimensions / chunk] as const;
  const fanIn = 2 * dimensions;
  const own = new Linear(parameters.scope('own'), ...shape, { fanIn });
  const message = new Linear(parameters.scope('message'), ...shape, { fanIn, bias: false });
  return (h: Tensor2D, m: Tensor2D): Tensor2D => tf.add(own.apply(h), message.apply(m));
}

/** Ordered GNN (Song et al. 2023): h ← LayerNorm(g̃ ∘ h + (1 − g̃) ∘ mean of the neighbours' h). */
export const orderedGnn = defineTrainedMethod({
  name: 'ordered-gnn',
  family: 'message-passing',
  summary: 'Gated message passing that keeps hops apart: deep, and good where neighbours differ',
  options: schema,
  presets: ORDERED_GNN_PRESETS,

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  footprint({ layers, dimensions, chunk, inputLayers, dropout }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    const perLayer = 3 * hidden + (4 * hidden) / chunk;
    const input = 2 * inputLayers * hidden + (dropout > 0 ? denseInputBytes(shape) : 0);
    return {
      saved: input + layers * perLayer,
      savedWhenRecomputing: layers * (hidden + hidden / chunk) + Math.max(perLayer, input),
      working: 5 * hidden + haloBytes(shape, dimensions) + arcBytes(shape, 3),
      parameters:
        dimensions * (shape.featureWidth + dimensions * (inputLayers + (2 * layers) / chunk)),
    };
  },

  build({ graph, features, outputs }, parameters, options) {
    const { dimensions, gating, dropout } = options;
    const mean = adjacency(options.selfLoops ? graph.withSelfLoops() : graph, 'receiver');

    const [first, ...perceptron] = Array.from({ length: options.inputLayers }, (_, index) => {
      const scope = parameters.scope(`input.${index}`);
      const fanIn = index === 0 ? features.shape[1] : dimensions;
      const linear = new Linear(scope, fanIn, dimensions, { fanIn });
      const normalise = norm('layer', scope.scope('norm'), dimensions);
      return (x: Input, pass: Pass): Tensor2D =>
        normalise(tf.relu(linear.apply(pass.dropout(x, dropout))), pass);
    });
    const output = new Linear(parameters.scope('output'), dimensions, outputs, {
      fanIn: dimensions,
    });

    const gated = parameters.scope('layers', { weightDecay: options.gateDecay });
    const tied = options.tied ? gateNetwork(gated.scope('gate'), options) : undefined;
    const layers = Array.from({ length: options.layers }, (_, index) => ({
      scores: tied ?? gateNetwork(gated.scope(`${index}.gate`), options),
      normalise: norm('layer', gated.scope(`${index}.norm`), dimensions),
    }));

    return {
      forward(pass) {
        const projected = pass.block([], () => [first(features, pass)]);
        const [start] = pass.stack(projected, perceptron, ([h], layer) => [layer(h, pass)]);
        const open: Tensor2D = tf.fill([graph.rows, dimensions / options.chunk], 0);

        const [hidden] = pass.stack([start, open], layers, ([previous, gates], layer) => {
          const h = pass.dropout(previous, options.layerDropout);
          const m = mean.apply(h);
          if (gating === 'none') return [layer.normalise(m, pass), gates];

          const kept = nextGates(gating, gates, layer.scores(h, m));
          return [layer.normalise(gatedMix(kept, h, m), pass), kept];
        });
        return { logits: output.apply(pass.dropout(hidden, dropout)), embeddings: () => hidden };
      },
    };
  },
});

import { z } from 'zod';
import { narrowingHead } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import { gatherRows, scatterRows } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcInput } from '../../engine/training/edge-features.js';
import { HEADS_DIVIDE } from '../attention/heads-option.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { trainingOptions } from '../trained.js';
import { gritFrame, gritLayer } from './grit-layer.js';
import { attending, attentionOption, reachOf } from './reach.js';

const schema = z
  .object({
    layers: layerCount(3, 'Transformer layers'),
    dimensions: width(32, 'The width of the states of nodes and pairs, and of the embeddings'),
    heads: layerCount(4, 'Attention heads'),
    steps: layerCount(12, 'Each pair is encoded by walks of 0, 1, ... steps, this many in all', 2),
    kernel: choice(
      ['walk', 'green', 'martin'],
      'walk',
      'The chance of arriving, the expected visits, or the chance of having arrived',
    ),
    attention: attentionOption,
    dropout: rate(0, 'Dropout on the hidden layers'),
    attentionDropout: rate(0, 'Dropout on the attention weights'),
    ...collectionOptions({ batchSize: 32 }),
    ...trainingOptions({ epochs: 100, patience: 20, learningRate: 2e-3, weightDecay: 0 }),
  })
  .refine(...HEADS_DIVIDE);

const PUBLISHED = {
  optimiser: 'adamw',
  anneal: true,
  clip: 1,
  patience: 0,
  weightDecay: 1e-5,
  learningRate: 1e-3,
  warmup: 5,
  heads: 8,
} as const;
const ZINC = { ...PUBLISHED, layers: 10, dimensions: 64, steps: 21, attentionDropout: 0.2 };
const MEAN = { ...PUBLISHED, attentionDropout: 0.5, pooling: 'mean', epochs: 200 } as const;
const PEPTIDES = { ...MEAN, layers: 4, dimensions: 96, learningRate: 3e-4, weightDecay: 0 };
const BLOCKS = { learningRate: 5e-4, epochs: 100, balanceClasses: true };

/** GRIT: attention that updates a state for every pair of nodes, starting from random walks. */
export const grit = defineGraphMethod({
  name: 'grit',
  family: 'graph-transformers',
  summary: 'A transformer with a state for each pair of nodes, seeded by random walks',
  options: schema,
  presets: {
    molecules: { ...MOLECULES, layers: 4 },
    zinc: { ...ZINC, epochs: 2000, warmup: 50 },
    images: { ...MEAN, layers: 3, dimensions: 52, heads: 4, steps: 18, batchSize: 16 },
    pattern: { ...ZINC, ...BLOCKS },
    cluster: {
      ...PUBLISHED,
      ...BLOCKS,
      layers: 16,
      dimensions: 48,
      steps: 32,
      attentionDropout: 0.5,
      dropout: 0.01,
      batchSize: 16,
    },
    'peptides-func': { ...PEPTIDES, heads: 4, steps: 17 },
    'peptides-struct': { ...PEPTIDES, steps: 24 },
    pcqm: {
      ...MEAN,
      layers: 16,
      dimensions: 256,
      steps: 16,
      attentionDropout: 0.1,
      dropout: 0.1,
      batchSize: 256,
      learningRate: 2e-4,
      weightDecay: 0,
      epochs: 150,
      warmup: 10,
    },
  },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => 2 * layers * dimensions,
  keptPerPair: ({ steps, attention }) => (attention === 'sparse' ? 0 : steps),
  footprint({ layers, dimensions, heads, steps, attention }, given) {
    const shape = attending(attention, given);
    const [nodes, pairs] = [matrixBytes(shape, dimensions), arcBytes(shape, dimensions)];
    const perLayer = 12 * nodes + 5 * pairs + arcBytes(shape, 3 * heads);
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * (nodes + pairs) + perLayer,
      working: 5 * pairs + arcBytes(shape, 3 * steps + 8) + haloBytes(shape, dimensions),
      parameters: dimensions * (shape.featureWidth + 12 * layers * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { features, readout } = scene;
    const { dimensions, steps } = options;
    const reach = reachOf(scene, options.attention);
    const [walks, arcs] = [reach.walks(options), arcInput(scene)];
    const frame = gritFrame(scene.graph, reach.graph, options);

    const embed = (name: string, inputs: number): Linear =>
      new Linear(parameters.scope(name), inputs, dimensions, { bias: false });
    const [nodeInput, edgeInput] = [
      embed('nodes', features.shape[1]),
      embed('edges', arcs.shape[1]),
    ];
    const [nodeWalks, pairWalks] = [embed('nodeWalks', steps), embed('pairWalks', steps)];

    const readsPairs = readout.level === 'edge';
    const layers = Array.from({ length: options.layers }, (_, index) =>
      gritLayer(
        frame,
        parameters.scope(`layers.${index}`),
        options,
        readsPairs || index < options.layers - 1,
      ),
    );
    const head = narrowingHead(scene, parameters, dimensions);

    return {
      forward(pass) {
        const start = pass.block([], (): [Tensor2D, Tensor2D] => {
          const onEdges = scatterRows(
            edgeInput.apply(arcs),
            reach.ofArcs,
            reach.graph.pattern.arcs,
          );
          return [
            tf.add(nodeInput.apply(features), nodeWalks.apply(walks.nodes)),
            tf.add(onEdges, pairWalks.apply(walks.pairs)),
          ];
        });
        const [x, e] = pass.stack(start, layers, ([nodes, pairs], layer) =>
          layer(nodes, pairs, pass),
        );
        return head(pass, x, readsPairs ? gatherRows(e, reach.ofArcs) : undefined);
      },
    };
  },
});

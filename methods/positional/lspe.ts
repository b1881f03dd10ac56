import { z } from 'zod';
import { eigenpairs, nodeWalks, withRandomSigns } from '../../engine/encodings/of-scene.js';
import { narrowingHead } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { retain } from '../../engine/lifetime.js';
import { columnsOf } from '../../engine/operators/rows.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcInput } from '../../engine/training/edge-features.js';
import type { Scene } from '../../engine/training/scene.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { attending } from '../graph-transformers/reach.js';
import { amount, choice, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { trainingOptions } from '../trained.js';
import { attentionLayers } from './lspe-attention.js';
import { gatedLayers, principalLayers } from './lspe-layers.js';
import { positionLoss, unitColumns } from './position-loss.js';

const LAYERS = {
  gated: gatedLayers,
  pna: principalLayers,
  san: attentionLayers,
  graphit: attentionLayers,
};
const attends = (variant: keyof typeof LAYERS): boolean => LAYERS[variant] === attentionLayers;

const schema = z
  .object({
    variant: choice(
      ['gated', 'pna', 'san', 'graphit'],
      'gated',
      'The layer; san and graphit attend between all pairs',
    ),
    layers: layerCount(4, 'Layers'),
    dimensions: width(48, 'The width of states, positions and embeddings'),
    heads: layerCount(4, 'Attention heads'),
    positions: choice(['walks', 'eigenvectors', 'none'], 'walks', 'What the positions start from'),
    steps: layerCount(16, 'Steps of those walks, or eigenvectors'),
    positionLoss: amount(0, 'The weight of a loss that draws the last positions to eigenvectors'),
    orthogonality: amount(0.1, 'Within that loss, the weight of their being orthonormal'),
    dropout: rate(0, "Dropout on each layer's update"),
    ...collectionOptions({ pooling: 'mean' }),
    ...trainingOptions({ epochs: 100, patience: 20, learningRate: 2e-3, weightDecay: 0 }),
  })
  .refine(({ variant, dimensions, heads }) => !attends(variant) || dimensions % heads === 0, {
    path: ['heads'],
    message: 'it must divide dimensions',
  });

type Options = z.output<typeof schema>;

const PUBLISHED = { learningRate: 1e-3, batchSize: 128, epochs: 1000, patience: 250, anneal: true };
const ZINC = { ...PUBLISHED, layers: 16, dimensions: 59, steps: 20 };
const ZINC_ATTENTION = {
  ...PUBLISHED,
  layers: 10,
  heads: 8,
  batchSize: 32,
  learningRate: 7e-4,
  pooling: 'sum',
} as const;

/** The positions' way into the layers, and out of them into the states. */
function positionEnds(scene: Scene, parameters: Parameters, options: Options) {
  const { dimensions, steps, positions } = options;
  const given =
    positions === 'walks'
      ? retain(columnsOf(nodeWalks(scene, { kernel: 'walk', steps: steps + 1 }), 1, steps))
      : eigenpairs(scene, steps).vectors;

  const input = new Linear(parameters.scope('input'), steps, dimensions);
  const narrow = new Linear(parameters.scope('narrow'), dimensions, steps, { bias: 'frozen' });
  const merge = new Linear(parameters.scope('merge'), dimensions + steps, dimensions);
  const loss =
    options.positionLoss > 0 && positionLoss(scene.members, steps, options.orthogonality);

  return {
    start: (pass: Pass): Tensor2D =>
      input.apply(positions === 'walks' ? given : withRandomSigns(scene, given, pass)),
    finish(h: Tensor2D, last: Tensor2D, pass: Pass) {
      const p = unitColumns(scene.members, narrow.apply(last));
      const penalty =
        loss && pass.training ? tf.mul<Scalar>(loss(p), options.positionLoss) : undefined;
      return { nodes: merge.apply(tf.concat([h, p], 1)), penalty };
    },
  };
}

/**
 * LSPE: positions are learnt layer by layer beside the states, and not mixed in once at the start.
 */
export const lspe = defineGraphMethod({
  name: 'lspe',
  family: 'graph-transformers',
  summary: 'GatedGCN, PNA or attention, with positions that are learnt apart from the features',
  options: schema,
  presets: {
    molecules: { ...MOLECULES, layers: 6, pooling: 'sum', epochs: 12 },
    zinc: ZINC,
    'zinc-pna': { ...ZINC, variant: 'pna', dimensions: 55, steps: 16, pooling: 'sum' },
    'zinc-san': { ...ZINC_ATTENTION, variant: 'san' },
    'zinc-graphit': { ...ZINC_ATTENTION, variant: 'graphit' },
    tox21: {
      ...PUBLISHED,
      layers: 8,
      dimensions: 118,
      batchSize: 256,
      dropout: 0.4,
      metric: 'auc',
    },
  },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => 3 * layers * dimensions,
  footprint({ variant, layers, dimensions, heads }, shape) {
    const [nodes, arcs] = [matrixBytes(shape, dimensions), arcBytes(shape, dimensions)];
    const pairs = attends(variant) ? arcBytes(attending('dense', shape), 6 * heads) : 0;
    const perLayer =
      (variant === 'pna' ? 45 : 14) * nodes + (variant === 'pna' ? 11 : 7) * arcs + pairs;
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * (2 * nodes + arcs) + perLayer,
      working: 4 * (nodes + arcs) + pairs + haloBytes(shape, dimensions),
      parameters:
        dimensions * (shape.featureWidth + (variant === 'pna' ? 35 : 22) * layers * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { features } = scene;
    const { dimensions, variant } = options;
    const arcs = arcInput(scene);
    const nodeInput = new Linear(parameters.scope('nodes'), features.shape[1], dimensions, {
      bias: false,
    });
    const edgeInput = new Linear(parameters.scope('edges'), arcs.shape[1], dimensions, {
      bias: false,
    });
    const positions =
      options.positions !== 'none' && positionEnds(scene, parameters.scope('positions'), options);

    const makeLayer = LAYERS[variant](scene, options);
    const layers = Array.from({ length: options.layers }, (_, index) =>
      makeLayer(parameters.scope(`layers.${index}`)),
    );
    const head = narrowingHead(scene, parameters, dimensions);

    return {
      forward(pass) {
        const start = pass.block([], (): Tensor2D[] => [
          nodeInput.apply(features),
          edgeInput.apply(arcs),
          ...(positions ? [positions.start(pass)] : []),
        ]);
        const [h, , p] = pass.stack(start, layers, (state, layer) => layer(state, pass));
        if (!positions) return head(pass, h);

        const { nodes, penalty } = positions.finish(h, p, pass);
        return { ...head(pass, nodes), penalty };
      },
    };
  },
});

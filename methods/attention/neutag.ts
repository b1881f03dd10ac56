import { z } from 'zod';
import { absentFeatures } from '../../engine/algorithms/absent-features.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Pass } from '../../engine/layers/pass.js';
import { ImplicitRows } from '../../engine/operators/sparse-rows.js';
import type { SparsePattern } from '../../engine/sparse-pattern.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { count, direction, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import { learnCodes } from './feature-codes.js';
import { HEADS_DIVIDE } from './heads-option.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';
import { neutagLayer } from './neutag-layer.js';

/** Attention among features is quadratic in them. */
const MOST_ATTENDING_FEATURES = 4000;

const schema = z
  .object({
    layers: layerCount(2, 'Attention layers; with two, nodes that share a feature hear each other'),
    dimensions: width(64, 'The width of the hidden layers and the embeddings'),
    heads: layerCount(2, 'Attention heads'),
    featureNodes: flag(true, 'Make each feature a node; without, only neighbours are attended to'),
    negatives: layerCount(5, 'Absent features that each node attends to', 0),
    featureAttention: flag(
      true,
      `Let features attend to each other, if there are at most ${MOST_ATTENDING_FEATURES}`,
    ),
    codes: width(32, 'For dense features, the learnt binary features that stand for them'),
    codesPerNode: layerCount(4, 'How many of those each node has'),
    stageEpochs: count(100, 'The most epochs for each of the two networks that learn them'),
    ...maskOptions(false),
    dropout: rate(0.5, 'Dropout on the hidden layers'),
    inputDropout: rate(0, 'Dropout on the features'),
    direction: direction('undirected'),
    ...trainingOptions({ learningRate: 0.005, epochs: 200 }),
  })
  .refine(...HEADS_DIVIDE)
  .refine(({ codes, codesPerNode }) => codesPerNode <= codes, {
    path: ['codesPerNode'],
    message: 'it must be at most codes',
  });

type Options = z.output<typeof schema>;

/**
 * Each pass's arcs from nodes to features: those present, then absent ones, drawn anew in training.
 */
function featurePaths(learner: NodeLearner, options: Options): (pass?: Pass) => SparsePattern[] {
  if (!options.featureNodes) return () => [];

  const { context, graph, features } = learner;
  const present =
    (features instanceof ImplicitRows && features.pattern) || learnCodes(learner, options);
  if (options.negatives === 0) return () => [present];

  const draw = absentFeatures(graph, present, options.negatives);
  const fixed = draw(context.key('negatives'));
  return (pass) => {
    const key = pass?.nextKey();
    return [present, key === undefined ? fixed : draw(key)];
  };
}

/** NEUTAG: every binary feature is a node too, which links distant nodes that share it. */
export const neutag = defineTrainedMethod({
  name: 'neutag',
  family: 'attention',
  summary: 'Attention through feature nodes: nodes that share a feature hear each other',
  options: schema,
  presets: {
    cora: { inputDropout: 0.5, featureAttention: false },
    citeseer: { inputDropout: 0.5, featureAttention: false },
    actor: {},
    chameleon: {
      inputDropout: 0.3,
      encoding: 'laplacian-pe:dimensions=32',
      featureAttention: false,
    },
  },

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }) => 2 * layers * dimensions,
  footprint(options, shape) {
    const { layers, dimensions, heads, negatives, inputDropout } = options;
    const features = shape.sparseEntries === undefined ? options.codes : shape.featureWidth;
    const links =
      (shape.sparseEntries ?? options.codesPerNode * shape.ownedRows) * 2 +
      negatives * shape.ownedRows;
    const all = { ...shape, arcs: shape.arcs + links };
    const among =
      features <= MOST_ATTENDING_FEATURES && options.featureAttention ? 4 * features ** 2 : 0;

    const hidden = matrixBytes(shape, dimensions);
    const perLayer =
      12 * hidden +
      8 * (shape.haloRows + 6 * features) * dimensions +
      arcBytes(all, heads) +
      heads * among;
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * hidden + perLayer,
      working:
        5 * hidden +
        3 * among +
        maskBytes(options, shape, layers * heads) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        haloBytes(shape, dimensions) +
        arcBytes(all, 3 + 2 * heads),
      parameters: dimensions * (shape.featureWidth + features + 13 * layers * dimensions),
    };
  },

  build(learner, parameters, options) {
    const { graph, features, outputs } = learner;
    const { dimensions, layers: depth } = options;
    const paths = featurePaths(learner, options);
    const featureCount = paths().at(0)?.columnCount ?? 0;
    const featureAttention = options.featureAttention && featureCount <= MOST_ATTENDING_FEATURES;
    if (options.featureAttention && !featureAttention) {
      learner.notes.push(
        `${featureCount} features are too many to attend to each other, so they do not.`,
      );
    }

    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions);
    const table =
      featureCount > 0
        ? [parameters.matrix('features', [featureCount, dimensions], { bound: 1 })]
        : [];
    const masks = optionalMask(graph, parameters, dimensions, options);
    const shape = { ...options, featureAttention, featurePaths: paths().length };
    const layers = Array.from({ length: depth }, (_, index) =>
      neutagLayer(graph, parameters.scope(`layers.${index}`), {
        ...shape,
        isLast: index === depth - 1,
      }),
    );
    const output = new Linear(parameters.scope('output'), dimensions, outputs);

    return {
      forward(pass) {
        const toFeatures = paths(pass);
        const start = pass.block([], (): Tensor2D[] => [
          input.apply(pass.dropout(features, options.inputDropout)),
          ...table.map((vectors) => tf.clone(vectors)),
        ]);
        const [hidden] = pass.stack(
          start,
          layers,
          (state, next, [mask]) => next(state, toFeatures, pass, mask),
          masks(start[0], pass),
        );
        return {
          logits: output.apply(pass.dropout(hidden, options.dropout)),
          embeddings: () => hidden,
        };
      },
    };
  },
});

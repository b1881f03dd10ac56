import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { constant } from '../../engine/lifetime.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import type { Network, NetworkOutput } from '../../engine/training/scene.js';
import { badInput } from '../../graph/errors.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { choice, count, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import { POSITIONS, prepareViews, type View } from './glinkx-views.js';
import { admirersLabels, softLoss } from './monophily.js';

const schema = z.object({
  positions: choice(
    POSITIONS,
    'embedding',
    "A node's position: a vector fitted to the arcs, or its row of A",
  ),
  positionWidth: width(64, 'The width of that vector'),
  positionEpochs: count(100, 'Steps of fitting it, each over all arcs'),
  negatives: width(50, 'Nodes that each step ranks the true neighbours above'),
  propagation: flag(true, 'Use the labels of nodes that point to the same nodes'),
  stageEpochs: count(200, 'The most epochs for the network that predicts those labels'),
  inductive: flag(false, 'Hide all but the training and validation nodes until the result'),
  dimensions: width(64, 'The width of the hidden layers and the embeddings'),
  featureLayers: layerCount(1, 'Layers on the features'),
  positionLayers: layerCount(1, 'Layers on the positions'),
  outputLayers: layerCount(1, 'Layers after the inputs are merged'),
  dropout: rate(0.5, 'Dropout on the hidden layers'),
  inputDropout: rate(0, 'Dropout on the inputs'),
  direction: choice(
    ['out', 'in', 'undirected'],
    'undirected',
    'On a directed graph, point along the arcs, against them or both ways',
  ),
  ...trainingOptions({ epochs: 200 }),
});

type Options = z.output<typeof schema>;

/** MLP(ReLU(W [h_X; h_P; h_Y] + h_X + h_P + h_Y)), where each h is an input's own perceptron. */
function merger(parameters: Parameters, like: readonly Input[], outputs: number, options: Options) {
  const { dimensions, dropout } = options;
  const hidden = (layers: number): number[] => new Array<number>(layers).fill(dimensions);
  const depths = [
    options.featureLayers,
    options.positions === 'none' ? 1 : options.positionLayers,
    1,
  ];
  const branches = like.map(({ shape }, i) =>
    perceptron(parameters.scope(`inputs.${i}`), [shape[1], ...hidden(depths[i])], { dropout }),
  );
  const mix = new Linear(parameters.scope('mix'), like.length * dimensions, dimensions);
  const head = perceptron(parameters.scope('head'), [...hidden(options.outputLayers), outputs], {
    dropout,
  });

  return (inputs: readonly Input[], pass: Pass): NetworkOutput => {
    const [merged] = pass.block([], () => {
      const parts = branches.map((branch, i) =>
        branch(pass.dropout(inputs[i], options.inputDropout), pass),
      );
      const mixed = pass.dropout(mix.apply(tf.concat(parts, 1)), dropout);
      return [tf.relu(parts.reduce((sum, part) => tf.add(sum, part), mixed))];
    });
    return { logits: head(pass.dropout(merged, dropout), pass), embeddings: () => merged };
  };
}

/** ỹ: a network's guess, for every node, of the labels of the nodes that point to it. */
function guessAdmirers(
  learner: NodeLearner,
  { graph, positions }: View,
  options: Options,
): Tensor2D {
  const { features, outputs, supervision } = learner;
  if (supervision.target.kind !== 'classes') {
    throw badInput(
      'glinkx propagates classes, and these labels are numbers. Add --set propagation=false.',
    );
  }

  const admired = admirersLabels(graph, supervision, supervision.target.names);
  const [training, validation] = [supervision.rows.train, supervision.rows.validation].map((rows) =>
    softLoss(graph, admired, rows),
  );
  if (!training && supervision.counts.train > 0) {
    learner.notes.push(
      'No arc joins two training nodes, so propagation had nothing to learn from.',
    );
  }

  const inputs = [features, ...positions];
  const network = learner.fitStage<Network>({
    name: 'monophily',
    schedule: { ...options, epochs: training ? options.stageEpochs : 0, metric: 'loss' },
    build(parameters) {
      const merge = merger(parameters, inputs, outputs, options);
      const forward = (pass: Pass): NetworkOutput => merge(inputs, pass);
      return {
        forward,
        loss: training && ((pass) => training(forward(pass).logits)),
        validate:
          validation &&
          ((pass) => ({ loss: graph.cluster.sum(validation(forward(pass).logits).dataSync()[0]) })),
      };
    },
  });
  return tf.tidy(() => tf.softmax(network.forward(new Pass(graph)).logits));
}

/** GLINKX (Papachristou et al. 2022): a perceptron on features, positions and propagated labels. */
export const glinkx = defineTrainedMethod({
  name: 'glinkx',
  family: 'positional',
  summary: 'Features, positions and labels two steps away, with no message passing while it trains',
  options: schema,
  presets: {
    // For a directed graph whose nodes are like those that point to the same nodes.
    linkx: { positions: 'adjacency', direction: 'out' },
  },

  direction: (options) => options.direction,
  trafficPerPass: () => 1,
  footprint(options, shape) {
    const { dimensions, positions, positionWidth, negatives, inputDropout } = options;
    const hidden = matrixBytes(shape, dimensions);
    const layers = options.featureLayers + options.positionLayers + options.outputLayers;
    const table = { embedding: positionWidth, adjacency: 2 * dimensions, none: 0 }[positions];
    const saved = (3 + 2 * layers) * hidden;
    return {
      saved,
      savedWhenRecomputing: saved,
      working:
        Math.max(
          6 * hidden,
          positions === 'embedding' ? matrixBytes(shape, 3 * negatives) - saved : 0,
        ) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        arcBytes(shape, 4),
      parameters: shape.nodes * table + 2 * dimensions * (shape.featureWidth + layers * dimensions),
    };
  },

  build(learner, parameters, options) {
    const { training, whole } = prepareViews(learner, options);
    const guessed = options.propagation && guessAdmirers(learner, training, options);
    const inputsOf = ({ graph, positions }: View): Input[] => [
      learner.features,
      ...positions,
      ...(guessed ? [constant(adjacency(graph, 'receiver').apply(guessed))] : []),
    ];
    const seen = inputsOf(training);
    const all = whole === training ? seen : inputsOf(whole);

    const merge = merger(parameters, seen, learner.outputs, options);
    return { forward: (pass) => merge(pass.scoredRows ? seen : all, pass) };
  },
});

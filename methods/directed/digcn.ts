import { z } from 'zod';
import { proximityGraphs } from '../../engine/algorithms/proximity.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { adjacency, type Operator } from '../../engine/operators/adjacency.js';
import { pagerankSmoothing } from '../../engine/operators/pagerank-smoothing.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { choice, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';

const schema = z.object({
  model: choice(
    ['inception', 'plain'],
    'inception',
    'Join a branch for each order of proximity, or convolve once a layer',
  ),
  order: z
    .number()
    .int()
    .min(1)
    .max(6)
    .default(2)
    .describe("Inception's highest order of proximity"),
  fusion: choice(['sum', 'concatenate'], 'sum', 'How Inception joins its branches'),
  layers: layerCount(3, 'Layers, the last of which gives the prediction', 2),
  dimensions: width(32, 'The width of the hidden layers and the embeddings'),
  teleport: z.number().min(0.01).max(0.99).default(0.1).describe("PageRank's chance of a jump"),
  exact: flag(false, 'Keep the jumps in the operator, and not only in the ranks'),
  renormalise: flag(true, 'Scale the operator by its row sums'),
  dropout: rate(0.5, 'Dropout on the hidden layers, and on each branch'),
  ...trainingOptions(),
});

type Options = z.output<typeof schema>;
type Layer = (x: Input, pass: Pass) => Tensor2D;

const PUBLISHED = { epochs: 1000, patience: 200, metric: 'loss', features: 'sum' } as const;

const ordersOf = ({ model, order }: Options): number => (model === 'plain' ? 1 : order);

/** Γ(X Θ₀, A₁ X Θ₁, ..., A_k X Θ_k), with no activation. */
function inception(
  operators: readonly Operator[],
  parameters: Parameters,
  [inputs, outputs]: readonly number[],
  { fusion, dropout }: Options,
): Layer {
  const [own, ...others] = [undefined, ...operators].map(
    (_, order) => new Linear(parameters.scope(`orders.${order}`), inputs, outputs),
  );
  const join =
    fusion === 'concatenate' &&
    new Linear(parameters.scope('join'), (others.length + 1) * outputs, outputs);

  return (x, pass) => {
    const branches = [own.apply(x), ...others.map((linear, i) => linear.convolve(operators[i], x))];
    const dropped = branches.map((branch) => pass.dropout(branch, dropout));
    return join
      ? join.apply(tf.concat(dropped, 1))
      : dropped.reduce((sum, each) => tf.add(sum, each));
  };
}

/** DiGCN (Tong et al. 2020): convolution by a digraph's PageRank Laplacian. */
export const digcn = defineTrainedMethod({
  name: 'digcn',
  family: 'directed',
  summary: 'Digraph convolution by PageRank, with a branch for nodes that share neighbours',
  options: schema,
  presets: {
    inception: { ...PUBLISHED, dropout: 0.6 },
    plain: {
      ...PUBLISHED,
      model: 'plain',
      layers: 2,
      dimensions: 64,
      learningRate: 0.05,
      weightDecay: 1e-4,
    },
  },

  direction: () => 'out',
  trafficPerPass: (options, { classes }) =>
    ordersOf(options) * ((options.layers - 1) * options.dimensions + classes),
  footprint(options, shape) {
    const { layers, dimensions } = options;
    const orders = ordersOf(options);
    const hidden = matrixBytes(shape, dimensions);
    // Every worker holds the whole walk both ways while it builds the higher orders.
    const shards = shape.nodes / Math.max(shape.ownedRows, 1);
    const proximity = orders > 1 ? arcBytes(shape, 6 * shards + 12 * (orders - 1)) : 0;
    return {
      saved: (layers - 1) * (1 + orders) * hidden,
      savedWhenRecomputing: (layers + orders) * hidden,
      working:
        2 * (1 + orders) * hidden +
        orders * denseInputBytes(shape) +
        haloBytes(shape, Math.max(dimensions, shape.sparseEntries ? 0 : shape.featureWidth)) +
        arcBytes(shape, 10) +
        proximity,
      parameters: (1 + orders) * dimensions * (shape.featureWidth + layers * dimensions),
    };
  },

  build({ graph, features, outputs }, parameters, options) {
    const { layers, dimensions, dropout } = options;
    const plain = options.model === 'plain';
    const higher = proximityGraphs(graph, ordersOf(options)).map((each) =>
      adjacency(each, 'symmetric'),
    );
    const operators = [pagerankSmoothing(graph, options), ...higher];

    const layer = (index: number, inputs: number, width: number): Layer => {
      const scope = parameters.scope(`layers.${index}`);
      if (!plain) return inception(operators, scope, [inputs, width], options);

      const linear = new Linear(scope, inputs, width);
      const convolve: Layer = (x) => linear.convolve(operators[0], x);
      return index === layers - 1 ? convolve : (x, pass) => tf.relu(convolve(x, pass));
    };
    const first = layer(0, features.shape[1], dimensions);
    const inner = Array.from({ length: layers - 2 }, (_, i) =>
      layer(i + 1, dimensions, dimensions),
    );
    const last = layer(layers - 1, dimensions, outputs);

    return {
      forward(pass) {
        const start = pass.block([], () => [first(features, pass)]);
        const [hidden] = pass.stack(start, inner, ([h], next) => [
          next(pass.dropout(h, dropout), pass),
        ]);
        return { logits: last(pass.dropout(hidden, dropout), pass), embeddings: () => hidden };
      },
    };
  },
});

import { z } from 'zod';
import { graphMeans } from '../../engine/collections/members.js';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import { NORMS } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { transformerUpdate } from '../../engine/layers/transformer.js';
import { adjacency, type Operator } from '../../engine/operators/adjacency.js';
import { componentProjection } from '../../engine/operators/component-projection.js';
import { headSums } from '../../engine/operators/heads.js';
import { gatherRows, withHalo } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcInput } from '../../engine/training/edge-features.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, flag, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { denseInputBytes, trainingOptions } from '../trained.js';
import { HEADS_DIVIDE } from './heads-option.js';
import { attendByArc, attendBySender } from './low-rank-attention.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';

const schema = z
  .object({
    layers: layerCount(2, 'Attention layers'),
    dimensions: width(64, 'The width of the hidden layers and the embeddings'),
    heads: layerCount(8, 'Attention heads'),
    rank: layerCount(2, "The length of each head's key"),
    mean: choice(['graph', 'component'], 'graph', "The nodes whose mean state makes a node's key"),
    edgeStates: flag(
      false,
      'Give each arc a state that starts from its features or weight, and scales its score',
    ),
    ...maskOptions(false),
    norm: choice(NORMS, 'layer', 'Normalise by row, or by column over all nodes'),
    dropout: rate(0.3, 'Dropout on the hidden layers'),
    inputDropout: rate(0, 'Dropout on the features'),
    ...collectionOptions(),
    ...trainingOptions({ learningRate: 0.005 }),
  })
  .refine(...HEADS_DIVIDE);

type Options = z.output<typeof schema>;

interface Surroundings {
  readonly graph: ShardGraph;
  readonly sum: Operator;
  readonly mean: Operator;
}

/** @param state - the nodes' states, and then the arcs' if they have any */
type Layer = (state: Tensor2D[], pass: Pass, mask?: Tensor2D) => Tensor2D[];

/** s_j = q_j · κ / √rank with κ = g W_K, or on an arc the sum of (e_ij W₁) ∘ q_j ∘ κ / √rank. */
function layer(
  { graph, sum, mean }: Surroundings,
  parameters: Parameters,
  options: Options,
): Layer {
  const { dimensions, heads, rank } = options;
  const linear = (name: string, inputs: number, outputs: number): Linear =>
    new Linear(parameters.scope(name), inputs, outputs, { bias: false });
  const [query, key] = ['query', 'key'].map((role) => linear(role, dimensions, heads * rank));
  const value = linear('value', dimensions, dimensions);
  const update = transformerUpdate(parameters.scope('nodes'), options);
  const byHead = headSums(heads * rank, heads);

  const edges = options.edgeStates && {
    narrow: linear('narrow', dimensions, heads * rank),
    widen: linear('widen', heads * rank, dimensions),
    update: transformerUpdate(parameters.scope('edges'), options),
  };

  return ([h, e], pass, mask) => {
    const terms = tf.mul<Tensor2D>(query.apply(h), tf.mul(mean.apply(key.apply(h)), rank ** -0.5));
    if (!edges && !mask)
      return [update(h, attendBySender(sum, tf.matMul(terms, byHead), value.apply(h)), pass)];

    const sent = gatherRows(withHalo(graph, terms), graph.pattern.columns);
    const u = edges ? tf.mul<Tensor2D>(sent, edges.narrow.apply(e)) : sent;
    const nodes = update(h, attendByArc(graph, tf.matMul(u, byHead), value.apply(h), mask), pass);
    return edges ? [nodes, edges.update(e, edges.widen.apply(u), pass, graph.arcIds)] : [nodes];
  };
}

/**
 * GGformer: neighbours are ranked against one global key, and not against each receiver's query.
 */
export const lrgr = defineGraphMethod({
  name: 'lrgr',
  family: 'attention',
  summary: 'Low-rank attention with one global key, at the cost of a convolution',
  options: schema,
  presets: {
    paper: {
      layers: 10,
      dimensions: 80,
      norm: 'batch',
      dropout: 0,
      weightDecay: 0,
      learningRate: 5e-4,
      balanceClasses: true,
    },
    molecules: { ...MOLECULES, layers: 4, norm: 'batch', edgeStates: true },
  },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions, heads }) => layers * (dimensions + heads),
  footprint(options, shape) {
    const { layers, dimensions, heads, rank, edgeStates, mask, inputDropout } = options;
    const hidden = matrixBytes(shape, dimensions);
    const onArcs =
      (edgeStates ? 10 * dimensions : 0) + (edgeStates || mask ? heads * (2 + 2 * rank) : 0);
    const perLayer = 11 * hidden + arcBytes(shape, onArcs);
    return {
      saved: layers * perLayer,
      savedWhenRecomputing:
        layers * (hidden + arcBytes(shape, edgeStates ? dimensions : 0)) + perLayer,
      working:
        4 * hidden +
        maskBytes(options, shape, layers * heads) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        haloBytes(shape, dimensions + heads) +
        arcBytes(shape, 1 + onArcs / 3),
      parameters: dimensions * (shape.featureWidth + (edgeStates ? 11 : 6) * layers * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { graph, features, outputs, members } = scene;
    const { dimensions } = options;
    const surroundings: Surroundings = {
      graph,
      sum: adjacency(graph.withWeights(undefined), 'none'),
      mean:
        options.mean === 'graph'
          ? { apply: (x) => graphMeans(members, x) }
          : componentProjection(graph, new Float32Array(graph.rows).fill(1)),
    };

    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions);
    const arcs = options.edgeStates && arcInput(scene);
    const edges = arcs && new Linear(parameters.scope('edges'), arcs.shape[1], dimensions);
    const masks = optionalMask(graph, parameters, dimensions, options);
    const layers = Array.from({ length: options.layers }, (_, index) =>
      layer(surroundings, parameters.scope(`layers.${index}`), options),
    );
    const narrowing = [1, 2, 4].map((by) => Math.ceil(dimensions / by));
    const head = headOf(scene, perceptron(parameters.scope('head'), [...narrowing, outputs]));

    return {
      forward(pass) {
        const start = pass.block([], (): Tensor2D[] => [
          input.apply(pass.dropout(features, options.inputDropout)),
          ...(edges ? [edges.apply(arcs)] : []),
        ]);
        const [hidden, ofArcs] = pass.stack(
          start,
          layers,
          (state, next, [mask]) => next(state, pass, mask),
          masks(start[0], pass),
        );
        return head(pass, hidden, ofArcs);
      },
    };
  },
});

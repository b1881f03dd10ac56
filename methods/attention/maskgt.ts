import { z } from 'zod';
import { completeGraph } from '../../engine/algorithms/orient-graph.js';
import { masked } from '../../engine/layers/arc-mask.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { attend, projections, transformerUpdate } from '../../engine/layers/transformer.js';
import { withHalo } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { badInput } from '../../graph/errors.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { choice, direction, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import { HEADS_DIVIDE } from './heads-option.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';

const MOST_COMPLETE_NODES = 1000;

const schema = z
  .object({
    layers: layerCount(2, 'Transformer layers, which share one mask'),
    dimensions: width(64, 'The width of the hidden layers and the embeddings'),
    heads: layerCount(4, 'Attention heads'),
    candidates: choice(
      ['neighbours', 'all'],
      'neighbours',
      `Whom a node may attend to; all takes up to ${MOST_COMPLETE_NODES} nodes`,
    ),
    ...maskOptions(true),
    maskPerHead: flag(false, 'Give each head a mask of its own'),
    freeze: flag(
      false,
      'Keep the transformer of the --from model, and train only the mask and output',
    ),
    dropout: rate(0.5, 'Dropout on the hidden layers'),
    inputDropout: rate(0, 'Dropout on the features'),
    direction: direction('undirected'),
    ...trainingOptions({ learningRate: 0.005 }),
  })
  .refine(...HEADS_DIVIDE);

type Options = z.output<typeof schema>;

const WEBKB = {
  candidates: 'all',
  layers: 4,
  encoding: 'random-walk-pe',
  epochs: 100,
  patience: 0,
  dropout: 0.2,
} as const;
const WIDE = { ...WEBKB, heads: 2, dimensions: 256, learningRate: 2e-3, weightDecay: 8e-3 };

function candidatesOf(graph: ShardGraph, { candidates }: Options): ShardGraph {
  if (candidates === 'neighbours') return graph.withSelfLoops();
  if (graph.nodes <= MOST_COMPLETE_NODES) return completeGraph(graph);

  throw badInput(
    `Attention between all pairs is quadratic and takes up to ${MOST_COMPLETE_NODES} nodes; this ` +
      `graph has ${graph.nodes}. Use --set candidates=neighbours.`,
  );
}

function transformerLayer(graph: ShardGraph, parameters: Parameters, options: Options) {
  const { dimensions, heads } = options;
  const { query, key, value } = projections(parameters, dimensions, dimensions);
  const update = transformerUpdate(parameters, { ...options, norm: 'layer' });

  return (h: Tensor2D, pass: Pass, mask?: Tensor2D): Tensor2D => {
    const heard = tf.tidy(() => {
      const reached = withHalo(graph, h);
      const roles = [query.apply(h), key.apply(reached), value.apply(reached)];
      return attend(graph.pattern, roles, heads, (weights) => masked(graph.pattern, weights, mask));
    });
    return update(h, heard, pass);
  };
}

/** The share of the gates, self-loops aside, that are open. */
function openShare({ cluster, pattern, nodes }: ShardGraph, mask: Tensor2D): number {
  const open = cluster.sum(tf.sum(mask).dataSync()[0]) / mask.shape[1];
  return (open - nodes) / Math.max(cluster.sum(pattern.arcs) - nodes, 1);
}

/** MaskGT: a graph transformer that learns, from the task's loss alone, which pairs may attend. */
export const maskgt = defineTrainedMethod({
  name: 'maskgt',
  family: 'attention',
  summary: 'A graph transformer that learns to close the edges that mislead it',
  options: schema,
  presets: {
    cornell: {
      ...WEBKB,
      dimensions: 128,
      learningRate: 7e-4,
      weightDecay: 1e-5,
      maskWidth: 64,
      maskPerHead: true,
    },
    texas: { ...WIDE, maskWidth: 32, maskPerHead: true },
    wisconsin: { ...WIDE, maskWidth: 64 },
  },

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  footprint(options, given) {
    const { layers, dimensions, heads, candidates, inputDropout } = options;
    const pairs = given.ownedRows * Math.min(given.nodes, MOST_COMPLETE_NODES);
    const shape =
      candidates === 'all' && given.nodes <= MOST_COMPLETE_NODES
        ? { ...given, arcs: pairs }
        : given;
    const hidden = matrixBytes(shape, dimensions);
    const perLayer = 12 * hidden + 12 * shape.haloRows * dimensions + arcBytes(shape, heads);
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * hidden + perLayer,
      working:
        3 * hidden +
        maskBytes(options, shape, layers * heads) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        haloBytes(shape, dimensions) +
        arcBytes(shape, 4 + 2 * heads),
      parameters: dimensions * (shape.featureWidth + 8 * layers * dimensions),
    };
  },

  build({ graph: given, features, outputs, metrics }, parameters, options) {
    const { dimensions, freeze } = options;
    const graph = candidatesOf(given, options);

    const backbone = parameters.scope('backbone', { frozen: freeze, inherited: freeze });
    const input = new Linear(backbone.scope('input'), features.shape[1], dimensions);
    const layers = Array.from({ length: options.layers }, (_, index) =>
      transformerLayer(graph, backbone.scope(`layers.${index}`), options),
    );
    const masks = optionalMask(
      graph,
      parameters,
      dimensions,
      options,
      options.maskPerHead ? options.heads : 1,
    );
    const output = new Linear(parameters.scope('output'), dimensions, outputs);

    return {
      forward(pass) {
        const start = pass.block([], () => [
          input.apply(pass.dropout(features, options.inputDropout)),
        ]);
        const open = masks(start[0], pass);
        if (options.mask && !pass.scoredRows) metrics.openShare = openShare(graph, open[0]);

        const [hidden] = pass.stack(
          start,
          layers,
          ([h], layer, [mask]) => [layer(h, pass, mask)],
          open,
        );
        return {
          logits: output.apply(pass.dropout(hidden, options.dropout)),
          embeddings: () => hidden,
        };
      },
    };
  },
});

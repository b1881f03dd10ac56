import { z } from 'zod';
import { densePairs, MOST_DENSE_NODES } from '../../engine/collections/members.js';
import { masked } from '../../engine/layers/arc-mask.js';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { attend, projections, transformerUpdate } from '../../engine/layers/transformer.js';
import { withHalo } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NetworkOutput } from '../../engine/training/scene.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod, pairsOf } from '../graph-method.js';
import { choice, direction, flag, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { denseInputBytes, trainingOptions } from '../trained.js';
import { HEADS_DIVIDE } from './heads-option.js';
import { maskBytes, maskOptions, optionalMask } from './mask-option.js';

const schema = z
  .object({
    layers: layerCount(2, 'Transformer layers, which share one mask'),
    dimensions: width(64, 'The width of the hidden layers and the embeddings'),
    heads: layerCount(4, 'Attention heads'),
    candidates: choice(
      ['neighbours', 'all'],
      'neighbours',
      `Whom a node may attend to; all takes up to ${MOST_DENSE_NODES} nodes`,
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
    ...collectionOptions(),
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
export const maskgt = defineGraphMethod({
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
    proteins: {
      candidates: 'all',
      layers: 4,
      dimensions: 128,
      learningRate: 1e-3,
      maskWidth: 128,
      maskPerHead: true,
      encoding: 'random-walk-pe',
      epochs: 100,
      dropout: 0.2,
    },
    molecules: { ...MOLECULES, layers: 4, encoding: 'random-walk-pe' },
    texas: { ...WIDE, maskWidth: 32, maskPerHead: true },
    wisconsin: { ...WIDE, maskWidth: 64 },
  },

  direction: (options) => options.direction,
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  footprint(options, given) {
    const { layers, dimensions, heads, candidates, inputDropout } = options;
    const isDense = candidates === 'all' && (given.collection ?? given.nodes <= MOST_DENSE_NODES);
    const shape = isDense ? { ...given, arcs: pairsOf(given) } : given;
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

  build(scene, parameters, options) {
    const { features, members, metrics, taskWidths } = scene;
    const { dimensions, freeze, candidates, heads, maskPerHead } = options;
    const graph =
      candidates === 'all'
        ? densePairs(members, '--set candidates=neighbours')
        : scene.graph.withSelfLoops();

    const backbone = parameters.scope('backbone', { frozen: freeze, inherited: freeze });
    const input = new Linear(backbone.scope('input'), features.shape[1], dimensions);
    const layers = Array.from({ length: options.layers }, (_, index) =>
      transformerLayer(graph, backbone.scope(`layers.${index}`), options),
    );

    // Every task has a mask and an output of its own, and so a pass of its own through the layers.
    const tasks = taskWidths.map((outputs, index) => {
      const own = index === 0 ? parameters : parameters.scope(`tasks.${index}`);
      const masks = optionalMask(graph, own, dimensions, options, maskPerHead ? heads : 1);
      const output = new Linear(own.scope('output'), dimensions, outputs);
      const head = headOf(scene, (x) => output.apply(x), options.dropout);

      return (start: [Tensor2D], pass: Pass): NetworkOutput => {
        const open = masks(start[0], pass);
        const isReported = options.mask && index === 0 && !pass.scoredRows && !scene.batch;
        if (isReported) metrics.openShare = openShare(graph, open[0]);

        const [hidden] = pass.stack(
          start,
          layers,
          ([h], layer, [mask]) => [layer(h, pass, mask)],
          open,
        );
        return head(pass, hidden);
      };
    });

    return {
      forward(pass) {
        const start = pass.block([], () => [
          input.apply(pass.dropout(features, options.inputDropout)),
        ]);
        const each = tasks.map((task) => task(start, pass));
        return {
          logits: tf.concat(
            each.map(({ logits }) => logits),
            1,
          ),
          embeddings: () =>
            tf.concat(
              each.map(({ embeddings }) => embeddings()),
              1,
            ),
        };
      },
    };
  },
});

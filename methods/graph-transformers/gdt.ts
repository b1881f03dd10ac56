import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { biasedAttention } from '../../engine/layers/transformer.js';
import { gelu } from '../../engine/operators/activations.js';
import { fixedRows, gatherRows, scatterRows } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcInput } from '../../engine/training/edge-features.js';
import type { Scene } from '../../engine/training/scene.js';
import { badInput } from '../../graph/errors.js';
import { HEADS_DIVIDE } from '../attention/heads-option.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { trainingOptions } from '../trained.js';
import { CHANNELS, POSITIONS, positionsOf } from './gdt-positions.js';
import { CLASS_LINKS, edgeTokens, withClassTokens } from './gdt-tokens.js';
import { attending, attentionOption, reachOf } from './reach.js';

/** Scores start from a wide range of biases, so that some heads follow the edges at once. */
const BIAS_GAIN = 4;

const { pooling: _, ...batchOptions } = collectionOptions({ batchSize: 32 });

const schema = z
  .object({
    layers: layerCount(4, 'Transformer layers, which share one bias'),
    dimensions: width(64, 'The width of the tokens and the embeddings'),
    heads: layerCount(4, 'Attention heads'),
    positions: choice(
      POSITIONS,
      'rwse',
      'From walks, at nodes or on pairs, or from eigenvectors, with or without their signs',
    ),
    steps: layerCount(12, 'Lengths of those walks, from 0, or eigenvectors', 2),
    tokens: choice(
      ['auto', 'nodes', 'edges'],
      'auto',
      "edges makes a collection's edges tokens too; auto does so to predict them",
    ),
    attention: attentionOption,
    dropout: rate(0, 'Dropout on the hidden layers and the attention weights'),
    ...batchOptions,
    ...trainingOptions({ epochs: 100, patience: 20, learningRate: 1e-3, weightDecay: 0 }),
  })
  .refine(...HEADS_DIVIDE);

type Options = z.output<typeof schema>;

const PUBLISHED = {
  layers: 16,
  dimensions: 384,
  heads: 16,
  dropout: 0.1,
  optimiser: 'adamw',
  weightDecay: 0.1,
  clip: 1,
  anneal: true,
  patience: 0,
  batchSize: 256,
} as const;
const ALGORITHMS = {
  ...PUBLISHED,
  steps: 16,
  epochs: 3,
  positions: 'rrwp',
  learningRate: 2e-4,
} as const;

/** X′ = X + MHA(LN(X), B), and then X′ + MLP(LN(X′)). */
function layer(pairs: ShardGraph, parameters: Parameters, options: Options) {
  const { dimensions, dropout } = options;
  const attention = biasedAttention(pairs, parameters, options);
  const [first, second] = [0, 1].map((i) =>
    norm('layer', parameters.scope(`norms.${i}`), dimensions),
  );
  const feedForward = perceptron(
    parameters.scope('feedForward'),
    [dimensions, dimensions, dimensions],
    { activation: gelu, dropout },
  );

  return (x: Tensor2D, bias: Tensor2D, pass: Pass): Tensor2D => {
    const heard = tf.add<Tensor2D>(x, attention(first(x, pass), bias, pass));
    return tf.add(heard, feedForward(second(heard, pass), pass, pairs.drawIds));
  };
}

function tokensOf(scene: Scene, { tokens }: Options) {
  if (tokens === 'nodes' || (tokens === 'auto' && scene.readout.level !== 'edge')) return undefined;
  if (scene.batch) return edgeTokens(scene, scene.batch);
  throw badInput(
    'tokens=edges takes only collections of small graphs. On one graph, hopformer has edge tokens.',
  );
}

/** GDT: a plain transformer, which knows the graph only through one bias and its encodings. */
export const gdt = defineGraphMethod({
  name: 'gdt',
  family: 'graph-transformers',
  summary: 'A plain transformer on node or edge tokens, biased by the graph, with five encodings',
  options: schema,
  presets: {
    molecules: { ...MOLECULES, learningRate: 1e-3 },
    brec: { steps: 8 },
    flow: ALGORITHMS,
    mst: { ...ALGORITHMS, learningRate: 3e-4 },
    bridges: ALGORITHMS,
    pcqm: {
      ...PUBLISHED,
      steps: 32,
      epochs: 150,
      warmup: 2,
      positions: 'rrwp',
      learningRate: 1e-4,
    },
  },
  takesEdgeFeatures: true,

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  keptPerPair: ({ positions, steps, tokens, level }) =>
    positions === 'rrwp' ? steps * (tokens === 'edges' || level === 'edge' ? 6 : 1) : 0,
  footprint({ layers, dimensions, heads, positions, steps, tokens, level, attention }, given) {
    const growth =
      tokens === 'edges' || (tokens === 'auto' && level === 'edge')
        ? 1 + given.arcs / 2 / given.ownedRows
        : 1;
    const hidden = growth * matrixBytes(given, dimensions);
    const onPairs = (floats: number): number =>
      growth ** 2 * arcBytes(attending(attention, given), floats);
    const encoding = { none: 0, rwse: 0, lpe: 0, rrwp: 3 * dimensions + steps, spe: 14 * CHANNELS }[
      positions
    ];
    const perLayer = 12 * hidden + onPairs(2 * heads);
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * hidden + perLayer,
      working:
        4 * hidden +
        onPairs(encoding + 5 * heads + 8) +
        arcBytes(given, 4 * heads) +
        haloBytes(given, dimensions),
      parameters: dimensions * (given.featureWidth + (6 * layers + 4) * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { features, readout, batch } = scene;
    const { dimensions, heads } = options;
    const edges = tokensOf(scene, options);
    const place = edges?.place ?? scene;
    const { rows } = place.graph;
    const reach = reachOf(place, options.attention);
    const whole = place.batch && withClassTokens(place.batch, reach.graph);
    const positions = positionsOf(place, reach, parameters.scope('positions'), options);

    const arcs = arcInput(scene);
    const links = edges ? fixedRows(new Float32Array(place.graph.pattern.arcs).fill(1), 1) : arcs;
    const nodeInput = new Linear(parameters.scope('nodes'), features.shape[1], dimensions);
    const edgeInput = edges && new Linear(parameters.scope('edges'), arcs.shape[1], dimensions);
    const linkBias = perceptron(parameters.scope('links'), [links.shape[1], 4 * heads, heads], {
      activation: gelu,
    });
    const classToken = parameters.matrix('classToken', [1, dimensions], { bound: 0.1 });
    const classBias = parameters.matrix('classBias', [CLASS_LINKS, heads], 0);

    const layers = Array.from({ length: options.layers }, (_, index) =>
      layer(whole?.graph ?? reach.graph, parameters.scope(`layers.${index}`), options),
    );
    const hidden = new Linear(parameters.scope('hidden'), dimensions, dimensions);
    const normalise = norm('layer', parameters.scope('norm'), dimensions);
    const output = new Linear(parameters.scope('output'), dimensions, scene.outputs);

    const tokens = (pass: Pass): Tensor2D => {
      const nodes = nodeInput.apply(features);
      const given =
        edges && edgeInput
          ? gatherRows(tf.concat([nodes, edgeInput.apply(arcs)]), edges.sources)
          : nodes;
      const placed = positions.absolute ? tf.add<Tensor2D>(given, positions.absolute(pass)) : given;
      return batch
        ? tf.concat([placed, gatherRows(classToken, new Int32Array(batch.ids.length))])
        : placed;
    };
    const bias = (pass: Pass): Tensor2D => {
      const onLinks = scatterRows(linkBias(links, pass), reach.ofArcs, reach.graph.pattern.arcs);
      const all = tf.mul<Tensor2D>(
        positions.relative ? tf.add(onLinks, positions.relative(pass)) : onLinks,
        BIAS_GAIN,
      );
      return whole ? gatherRows(tf.concat([all, classBias]), whole.sources) : all;
    };
    const read = (x: Tensor2D): Tensor2D => {
      if (readout.level === 'graph') return tf.slice(x, rows);
      if (!edges) return readout.apply(tf.slice(x, 0, rows));
      return readout.apply(gatherRows(x, edges.ofNodes), gatherRows(x, edges.ofArcs));
    };

    return {
      forward(pass) {
        const [start, b] = pass.block([], () => [tokens(pass), bias(pass)]);
        const [last] = pass.stack([start], layers, ([x], next, [same]) => [next(x, same, pass)], [
          b,
        ]);
        const states = read(last);
        return {
          logits: output.apply(normalise(gelu(hidden.apply(states)), pass)),
          embeddings: () => states,
        };
      },
    };
  },
});

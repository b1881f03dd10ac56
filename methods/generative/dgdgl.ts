import { z } from 'zod';
import { asShard, gatherTopology } from '../../engine/algorithms/reshape-graph.js';
import { type Context, toMatrix } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { Parameters } from '../../engine/layers/parameters.js';
import { onHost } from '../../engine/lifetime.js';
import type { ShardResult } from '../../engine/task.js';
import { type Scalar, tf } from '../../engine/tensorflow.js';
import { valuesOnArcs } from '../../engine/training/edge-features.js';
import { Stages } from '../../engine/training/stages.js';
import { mirror } from '../../graph/build.js';
import { badInput } from '../../graph/errors.js';
import type { Graph } from '../../graph/graph.js';
import { pick } from '../../graph/pick.js';
import { HEADS_DIVIDE } from '../attention/heads-option.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { amount, count, fraction, layerCount, width } from '../option-types.js';
import { anomalyScores } from './anomalies.js';
import { draftOf, pickPairs, plainArcs } from './draft.js';
import { edgeCodec, nodeCodec } from './feature-codecs.js';
import { rangeOf, View } from './judge.js';
import { likeness } from './likeness.js';
import { denoiserLoss, discriminatorLoss, type Lesson } from './losses.js';
import { denoiser, discriminator } from './networks.js';
import { sampleFiles } from './sample-files.js';
import { sample } from './sampling.js';

/** Two gigabytes of features in the sample's file. */
const MOST_SAMPLED_VALUES = 2 ** 29;
/** Multiples of it spread the steps' times evenly, however many steps there are. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const schema = z
  .object({
    nodes: count(
      0,
      "The sample's nodes, at the original's mean degree; 0 for as many as it has",
      0,
    ),
    steps: layerCount(32, 'Steps from noise to the sample'),
    guidance: amount(0.5, 'How far the discriminator steers the sample; 0 for not at all'),
    candidates: z
      .number()
      .min(0.1)
      .max(100)
      .default(2)
      .describe('Pairs to choose new edges from in each step, for each edge'),
    floor: fraction(
      0,
      'The share of the edges below which the noisy graph is filled with random ones',
    ),
    components: width(32, 'Wider node features diffuse as this many principal components'),
    layers: layerCount(3, "The denoiser's layers"),
    discriminatorLayers: layerCount(2, "The discriminator's layers"),
    dimensions: width(64, 'The width of both networks, and of the embeddings'),
    heads: layerCount(4, 'Attention heads'),
    epochs: count(
      600,
      "The denoiser's training steps, each on the whole graph at one level of noise",
    ),
    discriminatorEpochs: count(300, "The discriminator's"),
    learningRate: z
      .number()
      .positive()
      .default(3e-3)
      .describe('The first step size, which falls to zero'),
  })
  .refine(...HEADS_DIVIDE)
  .refine(({ dimensions }) => dimensions % 2 === 0, {
    path: ['dimensions'],
    message: 'it must be even',
  });

type Options = z.output<typeof schema>;

function edgeFeaturesOf({ task: { readEdgeFeatures: read } }: Context, whole: Graph) {
  if (!read) return undefined;

  const [{ columns }] = read();
  const onArcs = tf.tensor2d(valuesOnArcs(asShard(whole), read, false), [
    whole.targets.length,
    columns.length,
  ]);
  return { columns, codec: edgeCodec(toMatrix(kernels.gatherRows(onArcs, plainArcs(whole)))) };
}

function run(context: Context, options: Options): ShardResult {
  const { cluster, task } = context;
  const { whole: given } = gatherTopology(context.graph);
  const isMutual = given.directed && mirror(given).targets.length === given.targets.length;
  const whole = isMutual ? { ...given, directed: false } : given;
  const draft = draftOf(whole);
  if (draft.size === 0)
    throw badInput(
      'The graph has no edge between two nodes, so there is nothing to learn. Check ' +
        'how it was read.',
    );

  const ofNodes = task.readFeatures && nodeCodec(context, options.components);
  const ofEdges = edgeFeaturesOf(context, whole);
  const original = { draft, nodes: ofNodes?.latent, edges: ofEdges?.codec.latent };
  const nodes = options.nodes || draft.nodes;
  if (nodes * (ofNodes?.width ?? 0) > MOST_SAMPLED_VALUES) {
    throw badInput(
      `A sample of ${nodes} nodes would have over 2 GB of features. Use --set ` +
        `nodes=${Math.floor(MOST_SAMPLED_VALUES / Number(ofNodes?.width))}.`,
    );
  }

  const stages = new Stages(context);
  const fit = (
    phase: string,
    parameters: Parameters,
    epochs: number,
    loss: (lesson: Lesson) => Scalar,
  ): void =>
    stages.fit(
      {
        phase,
        parameters: parameters.all,
        loss: (key, _step, epoch) =>
          loss({ cluster, original, floor: options.floor, key, time: (epoch * GOLDEN_RATIO) % 1 }),
      },
      {
        ...options,
        epochs,
        patience: 0,
        metric: 'loss',
        optimiser: 'adam',
        weightDecay: 0,
        anneal: true,
        clip: 1,
      },
    );

  const [first, second] = ['denoiser.', 'discriminator.'].map(
    (prefix) => new Parameters(context.key('parameters'), prefix),
  );
  const generator = denoiser(first, original, options);
  fit('epochs', first, options.epochs, (lesson) => denoiserLoss(generator, lesson));

  // Anomalies are judged with no noise, so the discriminator spends most of its steps near there.
  const critic = discriminator(second, original, {
    ...options,
    layers: options.discriminatorLayers,
  });
  fit('discriminator epochs', second, options.discriminatorEpochs, (lesson) =>
    discriminatorLoss(critic, generator, { ...lesson, time: lesson.time ** 2 }),
  );

  const scores = anomalyScores(context, critic, original);
  const made = sample({ context, original, generator, critic, options }, nodes);
  const [rows, ownEdges] = [draft.nodes, draft.size].map((count) => rangeOf(cluster, count));
  const embeddings = onHost(() =>
    toMatrix(
      generator.trunk(
        new View(cluster, draft),
        original.nodes && kernels.gatherRows(original.nodes, rows),
        1,
      ),
    ),
  );

  const files = () =>
    sampleFiles(made.draft, {
      nodes: made.nodes && ofNodes?.decode(made.nodes),
      edges: made.edges && ofEdges?.codec.decode(made.edges),
      edgeColumns: ofEdges?.columns ?? [],
    });
  return {
    rows,
    embeddings,
    score: scores.nodes,
    edgeTables: {
      'edge-scores': { ...pickPairs(draft.edges, ownEdges), scores: pick(scores.edges, ownEdges) },
    },
    metrics: likeness(made.draft, draft, context.key('baselines')),
    notes: [
      ...(isMutual ? ['Every arc has its reverse, so the graph was taken as undirected.'] : []),
      ...(whole.weights
        ? ['The weights were ignored. To sample them, name their column in --edge-columns.']
        : []),
    ],
    files: cluster.rank === 0 ? files() : {},
  };
}

/** DGDGL: a diffusion model of one graph, steered by a discriminator that also finds anomalies. */
export const dgdgl = defineMethod({
  name: 'dgdgl',
  family: 'generative',
  summary:
    'Samples a synthetic graph like this one, with features, and scores nodes and ' +
    'edges as anomalies',
  inputs: { features: 'optional', labels: 'unused' },
  takesEdgeFeatures: true,
  outputs: ['embeddings', 'score', 'graph'],
  options: schema,
  presets: {
    paper: {
      steps: 256,
      layers: 5,
      discriminatorLayers: 3,
      epochs: 10_000,
      discriminatorEpochs: 10_000,
      learningRate: 1e-3,
    },
  },

  direction: () => 'out',
  traffic: () => 0,
  memory({ nodes, layers, dimensions, components, candidates, heads }, shape) {
    const growth = Math.max(1, nodes / shape.nodes);
    const whole = {
      ...shape,
      ownedRows: shape.nodes,
      arcs: (shape.arcs * shape.nodes) / Math.max(shape.ownedRows, 1),
    };
    const networks =
      matrixBytes(shape, (7 * layers + 16) * dimensions) + arcBytes(shape, 4 * heads + 8);
    const shared = matrixBytes(whole, 8 * dimensions + 2 * components + 3 * shape.featureWidth);
    const pairs = arcBytes(whole, 16 + 3 * candidates + 4 * (shape.edgeWidth ?? 0));
    return growth * (networks + shared + pairs) + 60 * dimensions * Math.min(whole.arcs, 1e5);
  },
  run,
});

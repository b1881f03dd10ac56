import { personalisedLists } from '../../engine/algorithms/push-pagerank.js';
import { withLinks } from '../../engine/algorithms/reshape-graph.js';
import { Linear } from '../../engine/layers/linear.js';
import { nearestNeighbours } from '../../engine/neighbours/nearest.js';
import { scatterRows } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { defineTrainedMethod } from '../trained.js';
import { type GqtOptions, gqtOptions } from './gqt-options.js';
import { sequenceModel } from './sequence-model.js';
import { layOut, type Vocabulary } from './sequences.js';
import { learnTokens, type Tokens } from './tokeniser.js';

/** Nodes whose sequences are read at once, which keeps them in the cache. */
const CHUNK_NODES = 256;

function vocabularyOf(
  learner: NodeLearner,
  { tokens, components }: Tokens,
  options: GqtOptions,
): Vocabulary {
  const { neighbours: count, teleport, pushTolerance: tolerance, codes, context } = options;
  let { graph } = learner;
  if (count > 0) {
    const links = nearestNeighbours(learner.context, components, {
      count,
      similarity: 'euclidean',
      search: 'auto',
    });
    learner.metrics.neighbourRecall = links.recall;
    graph = withLinks(graph, links);
  }

  return {
    lists: personalisedLists(graph, { count: context, teleport, tolerance }),
    tokens: tokens.map((level) => graph.cluster.concatenate(level)),
    codes,
    ranks: context + 1,
    globalIds: graph.globalIds,
  };
}

function tokenColumns({ tokens }: Tokens): Tensor2D {
  return tf.concat(
    tokens.map((level) => tf.tensor2d(Float32Array.from(level), [level.length, 1])),
    1,
  );
}

/**
 * GQT (Wang et al. 2025): a self-supervised network gives each node a few tokens, and a transformer
 * reads those of the nodes that rank highest for it.
 */
export const gqt = defineTrainedMethod({
  name: 'gqt',
  family: 'tokenised',
  summary: 'Gives each node a few learnt tokens, and classifies short sequences of them',
  options: gqtOptions,
  presets: {
    citeseer: { dimensions: 64, neighbours: 5, context: 10, levels: 2, patience: 4 },
    photo: {
      dimensions: 64,
      encoderLayers: 1,
      stageEpochs: 150,
      codes: 512,
      levels: 4,
      patience: 3,
    },
    minesweeper: {
      context: 8,
      levels: 2,
      codes: 256,
      encoderLayers: 1,
      metric: 'auc',
      patience: 4,
    },
  },

  direction: () => 'undirected',
  trafficPerPass: ({ encoderLayers, dimensions }) => encoderLayers * dimensions,
  footprint(
    { dimensions, encoder, encoderLayers, heads, levels, codes, components, context },
    shape,
  ) {
    const hidden = matrixBytes(shape, dimensions);
    const perLayer = 4 * hidden + (encoder === 'gat' ? hidden + arcBytes(shape, 2 * heads) : 0);
    const losses = (8 + levels) * hidden + 3 * matrixBytes(shape, components);
    // Every worker holds the whole graph while it ranks the nodes.
    const lists =
      arcBytes(shape, (2 * shape.nodes) / Math.max(shape.ownedRows, 1)) +
      matrixBytes(shape, 3 * (context + 1));
    return {
      saved: 3 * encoderLayers * perLayer + losses,
      savedWhenRecomputing: 3 * encoderLayers * hidden + perLayer + losses,
      working: 4 * hidden + lists + haloBytes(shape, 2 * dimensions) + arcBytes(shape, 2),
      parameters: dimensions * (2 * shape.featureWidth + 2 * levels * codes + 20 * dimensions),
    };
  },

  build(learner, parameters, options) {
    const { graph, outputs } = learner;
    const { dimensions, batchSize } = options;
    const tokens = learnTokens(learner, options);
    const vocabulary = vocabularyOf(learner, tokens, options);
    const read = sequenceModel(parameters, tokens.codebooks, options);
    const output = new Linear(parameters.scope('output'), dimensions, outputs);
    const everyRow = new Int32Array(graph.rows).map((_, row) => row);

    return {
      batchSize,
      forward(pass) {
        const rows = pass.scoredRows ?? everyRow;
        // A training pass is one chunk, since each chunk would draw other dropout masks.
        const size = pass.training ? rows.length || 1 : CHUNK_NODES;
        const chunks = Array.from({ length: Math.ceil(rows.length / size) || 1 }, (_, index) =>
          read(layOut(vocabulary, rows.subarray(index * size, (index + 1) * size)), pass),
        );
        const pooled = tf.concat(chunks);

        const written = {
          pooled: () => pooled,
          quantised: () => tokens.quantised,
          tokens: () => tokenColumns(tokens),
        };
        return {
          logits: scatterRows(output.apply(pooled), rows, graph.rows),
          embeddings: written[options.embeddings],
        };
      },
    };
  },
});

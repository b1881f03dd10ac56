/**
 * GLINKX's first stage: a vector for each node, such that the ends of an arc have a large product.
 */

import { untaped } from '../../engine/autograd/tape.js';
import { Pass } from '../../engine/layers/pass.js';
import { softplus } from '../../engine/operators/activations.js';
import { dotScores } from '../../engine/operators/edges.js';
import { gatherRows } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import type { Network } from '../../engine/training/scene.js';
import { uniform } from '../../graph/random.js';

const LEARNING_RATE = 0.05;
const FIRST_SCALE = 0.1;

export interface PositionOptions {
  readonly positionWidth: number;
  readonly positionEpochs: number;
  readonly negatives: number;
}

/**
 * This worker's sum over its arcs u→v of −log(e^(p_u·p_v) / (e^(p_u·p_v) + Σ_n e^(p_u·p_n))).
 *
 * @param table - [nodes, width], by global id
 * @param negatives - global ids that all arcs share, which makes their scores one matrix product
 */
export function linkLoss(graph: ShardGraph, table: Tensor2D, negatives: Int32Array): Scalar {
  const { pattern } = graph;
  const own = gatherRows(table, graph.globalIds);
  const positive = dotScores(pattern, own, gatherRows(table, graph.columnIds), 1);

  const logSums = tf.tidy(() => {
    const scores = tf.matMul(own, gatherRows(table, negatives), false, true);
    const largest = untaped(() => tf.max(scores, 1, true));
    return tf.add<Tensor2D>(tf.log(tf.sum(tf.exp(tf.sub(scores, largest)), 1, true)), largest);
  });
  return tf.sum(softplus(tf.sub(gatherRows(logSums, pattern.arcRows), positive)));
}

/**
 * @param candidates - the global ids that negatives are drawn from
 * @returns [owned rows, width]
 */
export function learnPositions(
  learner: NodeLearner,
  graph: ShardGraph,
  candidates: Int32Array,
  { positionWidth, positionEpochs: epochs, negatives }: PositionOptions,
): Tensor2D {
  const arcs = Math.max(graph.cluster.sum(graph.pattern.arcs), 1);

  const { forward } = learner.fitStage<Network>({
    name: 'position',
    schedule: {
      epochs,
      patience: 0,
      metric: 'loss',
      optimiser: 'adam',
      learningRate: LEARNING_RATE,
      weightDecay: 0,
    },
    build(parameters) {
      const table = parameters.matrix('table', [graph.nodes, positionWidth], {
        bound: FIRST_SCALE,
      });
      return {
        forward() {
          const logits = gatherRows(table, graph.globalIds);
          return { logits, embeddings: () => logits };
        },
        loss(pass) {
          const key = pass.nextKey() ?? 0;
          const drawn = new Int32Array(negatives).map(
            (_, i) => candidates[Math.floor(candidates.length * uniform(key, i, 0))],
          );
          // The sum is scaled to each node, since a mean over arcs would sink below Adam's epsilon.
          return tf.mul(linkLoss(graph, table, drawn), graph.nodes / arcs);
        },
      };
    },
  });
  return forward(new Pass(graph)).logits;
}

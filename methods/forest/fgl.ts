import { Linear } from '../../engine/layers/linear.js';
import { iterate } from '../../engine/lifetime.js';
import { adjacency, type Operator, weightedAdjacency } from '../../engine/operators/adjacency.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { weightedSum } from '../../engine/operators/weighted-sum.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';
import { defineTrainedMethod, denseInputBytes, type Footprint } from '../trained.js';
import { growForest, learntTransform } from './fgl-forest.js';
import { type Guidance, prepareGuidance } from './fgl-guidance.js';
import { type FglOptions, fglOptions } from './fgl-options.js';
import { FGL_PRESETS } from './fgl-presets.js';

/** β₁ Â + β₂ α + (1 − β₁ − β₂) I. */
function localStep(
  original: ShardGraph,
  { graph, attention }: Guidance,
  options: FglOptions,
): Operator {
  const { smoothingShare, attentionShare } = options;
  const smoothed = options.localGraph === 'original' ? original : graph;
  const terms: [number, Operator][] = [];
  if (smoothingShare > 0)
    terms.push([smoothingShare, adjacency(smoothed.withSelfLoops(), 'symmetric')]);
  if (attentionShare > 0) {
    terms.push([
      attentionShare,
      weightedAdjacency(graph, tf.tensor2d(attention, [attention.length, 1])),
    ]);
  }

  const kept = 1 - smoothingShare - attentionShare;
  return {
    apply: (x) =>
      terms.reduce(
        (sum, [share, term], i) => weightedSum(i === 0 ? kept : 1, sum, share, term.apply(x)),
        x,
      ),
  };
}

function footprint(options: FglOptions, given: ShardShape): Footprint {
  const { dimensions, trees, neighbours } = options;
  const shards = given.nodes / Math.max(given.ownedRows, 1);
  // The added links ignore the partition, so nearly every other node joins the halo.
  const haloRows = given.nodes - given.ownedRows;
  const shape = { ...given, haloRows, arcs: given.arcs + 2 * neighbours * given.ownedRows };

  const hidden = matrixBytes(shape, dimensions);
  const perTree = options.nonlinear ? 5 * shards * hidden : 3 * hidden;
  const topology =
    arcBytes(shape, 9 + (shards > 1 ? 4 * shards : 2)) + matrixBytes(shape, 12 * trees);
  return {
    saved: 3 * hidden + trees * perTree,
    savedWhenRecomputing: 3 * hidden + perTree,
    working:
      5 * hidden +
      topology +
      haloBytes(shape, dimensions) +
      (options.inputDropout > 0 ? denseInputBytes(shape) : 0),
    parameters: dimensions * (shape.featureWidth + 2 * dimensions),
  };
}

/**
 * Forest-based graph learning: H = (local step)^hops X W_H, H′ is the mean over spanning trees of
 * the unit rows of H W_B aggregated along each, and a linear layer reads γ H′ + (1 − γ) H.
 */
export const fgl = defineTrainedMethod({
  name: 'fgl',
  family: 'forest',
  summary: 'Forest-based graph learning: every node hears every other along sampled spanning trees',
  options: fglOptions,
  presets: FGL_PRESETS,

  direction: () => 'undirected',
  trafficPerPass: ({ hops, dimensions }) => (hops + 1) * dimensions,
  footprint,

  build(learner, parameters, options) {
    const { features, outputs } = learner;
    const { dimensions, forestShare } = options;
    const guidance = prepareGuidance(learner, options);
    const step = localStep(learner.graph, guidance, options);
    const trees =
      options.trees > 0 && forestShare > 0 ? growForest(learner, guidance, options) : [];

    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions);
    const message = new Linear(parameters.scope('message'), dimensions, dimensions, {
      bias: false,
    });
    const transform = learntTransform(parameters, options);
    const output = new Linear(parameters.scope('output'), dimensions, outputs);

    return {
      constrain: transform.constrain,

      forward(pass) {
        const [h] = pass.block([], () => {
          const projected = input.apply(pass.dropout(features, options.inputDropout));
          return [iterate(projected, options.hops, (x) => step.apply(x))];
        });

        const fused = tf.tidy(() => {
          if (trees.length === 0) return h;

          const g = message.apply(h);
          return iterate(tf.mul<Tensor2D>(h, 1 - forestShare), trees.length, (sum, tree) => {
            const [heard] = pass.block([g], ([sent]) => [
              unitRows(trees[tree](sent, transform.current())),
            ]);
            return weightedSum(1, sum, forestShare / trees.length, heard);
          });
        });
        return {
          logits: output.apply(pass.dropout(fused, options.dropout)),
          embeddings: () => fused,
        };
      },
    };
  },
});

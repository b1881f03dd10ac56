/** FGL's trees: sampled by the estimated homophily, and aggregated along by attention. */
import { homophily } from '../../engine/algorithms/homophily.js';
import { reverseArcValues } from '../../engine/algorithms/reshape-graph.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { type Aggregator, linearAggregator } from '../../engine/trees/aggregator.js';
import { limitStretch } from '../../engine/trees/edge-transform.js';
import { nonlinearAggregator } from '../../engine/trees/nonlinear-aggregator.js';
import { sampleForests } from '../../engine/trees/sample-forests.js';
import { ROOT } from '../../engine/trees/wilson.js';
import type { Guidance } from './fgl-guidance.js';
import type { FglOptions } from './fgl-options.js';

/** Attention can underflow, and an edge of no weight might be the only way out of a cluster. */
const LEAST_SCORE = 1e-6;

/** Samples trees with P(T) ∝ Π s_e, where s_ij = (α(i→j) + α(j→i)) / 2. */
export function growForest(
  learner: NodeLearner,
  guidance: Guidance,
  options: FglOptions,
): Aggregator[] {
  const { graph, attention } = guidance;
  const { columnSlots, pattern, cluster } = graph;
  const reverse = reverseArcValues(graph, attention);
  const scores = attention.map((alpha, arc) => Math.max((alpha + reverse[arc]) / 2, LEAST_SCORE));

  const weighted = graph.withWeights(options.treeLaw === 'weighted' ? scores : undefined);
  const { parentArcs, notes } = sampleForests(learner.context, weighted, options);

  const { labels } = learner.supervision;
  learner.notes.push(...notes);
  Object.assign(learner.metrics, {
    graphHomophily: homophily(learner.graph, labels),
    augmentedHomophily: homophily(graph, labels),
    treeHomophily: homophily(graph, labels, parentArcs),
  });

  const [towardsParent, towardsChild] =
    options.attention === 'sender' ? [attention, reverse] : [reverse, attention];
  return parentArcs.map((arcs, tree) => {
    const along = (values: Float32Array): Float32Array =>
      Float32Array.from(arcs, (arc) => (arc === ROOT ? 0 : values[arc]));
    return (options.nonlinear ? nonlinearAggregator : linearAggregator)(graph, {
      parentSlots: arcs.map((arc) => (arc === ROOT ? ROOT : columnSlots[pattern.columns[arc]])),
      up: along(towardsParent),
      down: along(towardsChild),
      solver: tree % cluster.size,
    });
  });
}

export interface LearntTransform {
  current(): Tensor2D;
  constrain(): void;
}

/** W_A, which starts as the identity and is kept from stretching. */
export function learntTransform(parameters: Parameters, options: FglOptions): LearntTransform {
  const { dimensions, transform, learningRate } = options;
  const full = transform === 'full';
  const shape = [full ? dimensions : 1, transform === 'scalar' ? 1 : dimensions] as const;

  // Adam moves every entry by about the rate, which can move a matrix's norm `dimensions` times as
  // far.
  const group = { weightDecay: 0, learningRate: full ? learningRate / dimensions : learningRate };
  const weights = parameters.matrix('transform', shape, (i, j) => Number(!full || i === j), group);
  return {
    current: () => tf.add(weights, tf.zeros([1, dimensions])),
    constrain: () => weights.assign(limitStretch(weights)),
  };
}

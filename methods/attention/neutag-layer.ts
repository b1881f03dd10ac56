import { masked } from '../../engine/layers/arc-mask.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import {
  attend,
  type Projections,
  projections,
  scaledScores,
} from '../../engine/layers/transformer.js';
import { withHalo } from '../../engine/operators/rows.js';
import { attendDensely, attendOverWorkers } from '../../engine/operators/shared-attention.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import type { SparsePattern } from '../../engine/sparse-pattern.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

export interface LayerOptions {
  readonly dimensions: number;
  readonly heads: number;
  readonly dropout: number;
  /** How many patterns lead from nodes to features: those present, and perhaps those absent. */
  readonly featurePaths: number;
  readonly featureAttention: boolean;
  /** No later layer reads the features' states, so they are left as they are. */
  readonly isLast: boolean;
}

/**
 * @param state - the nodes' states H, and the features' G unless there is no path to them
 * @param toFeatures - [owned rows, features] each, with the features that are present first
 */
export type NeutagLayer = (
  state: Tensor2D[],
  toFeatures: readonly SparsePattern[],
  pass: Pass,
  mask?: Tensor2D,
) => Tensor2D[];

const rolesOf = ({ query, key, value }: Projections, x: Tensor2D): Tensor2D[] =>
  [query, key, value].map((role) => role.apply(x));

/** x ← Norm(x + MLP(what the paths heard, side by side)) */
function update(parameters: Parameters, paths: number, { dimensions, dropout }: LayerOptions) {
  const mix = perceptron(parameters.scope('mix'), [paths * dimensions, dimensions, dimensions], {
    dropout,
  });
  const normalise = norm('layer', parameters.scope('norm'), dimensions);
  return (x: Tensor2D, heard: Tensor2D[], pass: Pass, rowIds?: Int32Array): Tensor2D =>
    normalise(tf.add(x, mix(tf.concat(heard, 1), pass, rowIds)), pass);
}

/**
 * Five attentions, each with its own softmax. Nodes hear their neighbours, their features and some
 * that they lack. Features hear the nodes that have them, and each other.
 */
export function neutagLayer(
  graph: ShardGraph,
  parameters: Parameters,
  options: LayerOptions,
): NeutagLayer {
  const { dimensions, heads, featurePaths, featureAttention, isLast } = options;
  const ofNodes = projections(parameters.scope('nodes'), dimensions, dimensions);
  const ofFeatures =
    featurePaths > 0 && projections(parameters.scope('features'), dimensions, dimensions);
  const updateNodes = update(parameters.scope('nodes'), 1 + featurePaths, options);
  const updateFeatures =
    ofFeatures &&
    !isLast &&
    update(parameters.scope('features'), featureAttention ? 2 : 1, options);

  return ([h, g], toFeatures, pass, mask) => {
    const [q, k, v] = rolesOf(ofNodes, h);
    const local = tf.tidy(() =>
      attend(graph.pattern, [q, withHalo(graph, k), withHalo(graph, v)], heads, (weights) =>
        masked(graph.pattern, weights, mask),
      ),
    );
    if (!ofFeatures) return [updateNodes(h, [local], pass)];

    const roles = rolesOf(ofFeatures, g);
    const fromFeatures = toFeatures.map((pattern) =>
      attend(pattern, [q, roles[1], roles[2]], heads),
    );
    const nodes = updateNodes(h, [local, ...fromFeatures], pass);
    if (!updateFeatures) return [nodes, tf.clone(g)];

    const holders = toFeatures[0].transposed.pattern;
    const heard = [
      attendOverWorkers(graph.cluster, holders, scaledScores(holders, roles[0], k, heads), v),
    ];
    if (featureAttention) heard.push(attendDensely(roles, heads));

    const featureIds = new Int32Array(holders.rows).map((_, feature) => feature);
    return [nodes, updateFeatures(g, heard, pass, featureIds)];
  };
}

/** GDT's encodings. An absolute one is added to the tokens, and a relative one to the bias. */

import type { GraphBatch } from '../../engine/collections/batch.js';
import { densePairs } from '../../engine/collections/members.js';
import {
  eigenpairs,
  nodeWalks,
  type Place,
  withRandomSigns,
} from '../../engine/encodings/of-scene.js';
import { ginLayer } from '../../engine/layers/gin.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { gelu } from '../../engine/operators/activations.js';
import { aggregate, dotScores } from '../../engine/operators/edges.js';
import { sumOverArcs } from '../../engine/operators/messages.js';
import { outerRows } from '../../engine/operators/rows.js';
import { SparsePattern } from '../../engine/sparse-pattern.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { badInput } from '../../graph/errors.js';
import { GrowingArray } from '../../graph/growing-array.js';
import type { Reach } from './reach.js';

export const POSITIONS = ['none', 'rwse', 'rrwp', 'lpe', 'spe'] as const;

/** The width of the spectral encodings' inner networks. */
export const CHANNELS = 16;
const SPE_LAYERS = 2;

export interface PositionOptions {
  readonly positions: (typeof POSITIONS)[number];
  readonly steps: number;
  readonly dimensions: number;
  readonly heads: number;
}

export interface Positions {
  /** [tokens, dimensions] */
  readonly absolute?: (pass: Pass) => Tensor2D;
  /** [pairs, heads] */
  readonly relative?: (pass: Pass) => Tensor2D;
}

const smooth = (parameters: Parameters, widths: number[]) =>
  perceptron(parameters, widths, { activation: gelu });

export function positionsOf(
  place: Place,
  reach: Reach,
  parameters: Parameters,
  options: PositionOptions,
): Positions {
  const { positions, steps, dimensions, heads } = options;
  const walks = { kernel: 'walk', steps } as const;
  if (positions === 'none') return {};

  if (positions === 'rrwp') {
    const [{ pairs }, network] = [
      reach.walks(walks),
      smooth(parameters, [steps, dimensions, heads]),
    ];
    return { relative: (pass) => network(pairs, pass) };
  }
  if (positions === 'rwse') {
    const [returns, network] = [
      nodeWalks(place, walks),
      smooth(parameters, [steps, dimensions, dimensions]),
    ];
    return { absolute: (pass) => network(returns, pass) };
  }

  const channels = (positions === 'lpe' ? eigenpairSums : stableSums)(place, parameters, steps);
  const output = smooth(parameters.scope('output'), [CHANNELS, dimensions, dimensions]);
  return { absolute: (pass) => output(channels(pass), pass) };
}

const asColumn = (x: Tensor2D): Tensor2D => tf.reshape(x, [x.size, 1]);

/** LPE: Σ_j φ(V_ij, λ_j + ε_j) */
function eigenpairSums(place: Place, parameters: Parameters, count: number) {
  const { vectors, values } = eigenpairs(place, count);
  const shifts = parameters.matrix('shifts', [1, count], 0);
  const phi = smooth(parameters.scope('phi'), [2, CHANNELS, CHANNELS]);

  return (pass: Pass): Tensor2D => {
    const both = [withRandomSigns(place, vectors, pass), tf.add<Tensor2D>(values, shifts)].map(
      asColumn,
    );
    const each = tf.mul(phi(tf.concat(both, 1), pass), tf.step(asColumn(values)));
    return tf.sum(tf.reshape(each, [place.graph.rows, count, CHANNELS]), 1);
  };
}

/** SPE: Σ_u GIN(Q[:, u, :]), where Q_c = V diag(φ_c(λ)) Vᵀ, which no choice of signs changes. */
function stableSums(place: Place, parameters: Parameters, count: number) {
  const { batch } = place;
  if (!batch) {
    throw badInput(
      'positions=spe is cubic in the nodes, and takes only collections of small graphs. Use ' +
        'positions=lpe.',
    );
  }

  const { vectors, values } = eigenpairs(place, count);
  const pairs = densePairs(batch, '--set positions=lpe');
  const slices = slicesOf(batch);
  const phi = smooth(parameters.scope('phi'), [1, CHANNELS, CHANNELS]);
  const layers = Array.from({ length: SPE_LAYERS }, (_, index) =>
    ginLayer(parameters.scope(`layers.${index}`), CHANNELS, 'layer'),
  );

  return (pass: Pass): Tensor2D => {
    // With a head for each channel, Q on a pair is the dot product of V ∘ φ_c and V.
    const { rows } = batch.graph;
    const ones = tf.fill([rows, CHANNELS], 1 / count) as Tensor2D;
    const filters = tf.transpose(
      tf.reshape(phi(asColumn(values), pass), [rows, count, CHANNELS]),
      [0, 2, 1],
    );
    const repeated = outerRows(ones, vectors);
    const q = dotScores(
      pairs.pattern,
      tf.mul(tf.reshape(filters, repeated.shape), repeated),
      tf.mul(repeated, count),
      CHANNELS,
    );

    const links = tf.fill([slices.arcs, 1], 1) as Tensor2D;
    const last = layers.reduce((x, layer) => layer(x, aggregate(slices, links, x), pass), q);
    return tf.div(sumOverArcs(pairs, last), batch.spread(batch.sizes));
  };
}

/**
 * A copy of each graph for each of its nodes u: the pair (v, u) hears (w, u) for v's neighbours w.
 */
function slicesOf({ graph: { pattern }, pairs }: GraphBatch): SparsePattern {
  const { offsets: firstPair, arcs: count, rows } = pairs.pattern;
  const offsets = new Int32Array(count + 1);
  const columns = new GrowingArray(Int32Array);

  for (let v = 0; v < rows; v++) {
    for (let u = 0; u < firstPair[v + 1] - firstPair[v]; u++) {
      for (let arc = pattern.offsets[v]; arc < pattern.offsets[v + 1]; arc++)
        columns.push(firstPair[pattern.columns[arc]] + u);
      offsets[firstPair[v] + u + 1] = columns.length;
    }
  }
  return new SparsePattern(offsets, columns.view(), count);
}

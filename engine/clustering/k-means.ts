/**
 * k-means on rows that are spread over the workers, with the same result on any number of them.
 *
 * Restarts compete on a weighted sample that every worker holds, which is all the rows of a small
 * problem. The best then runs on all rows, where workers exchange only the clusters' sums.
 */
import { uniform } from '../../graph/random.js';
import { firstAbove } from '../algorithms/search.js';
import { Collectives } from '../collectives.js';
import { solitary } from '../communicator.js';
import { kernels } from '../kernels.js';
import { onHost } from '../lifetime.js';
import { allReduce } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { lloyd, type Run, type WeightedPoints } from './lloyd.js';

const LEAST_SAMPLE = 5000;
const SAMPLE_PER_CLUSTER = 40;
/** Restarts are batched until they have this many centres. */
const BATCH_CENTRES = 512;
/** A later restart must win by more than rounding could account for. */
const MARGIN = 1e-6;

export interface KMeansRequest {
  readonly clusters: number;
  readonly restarts: number;
  readonly key: number;
  /** [owned rows]; 1 by default. A row of weight 0 gets a cluster, and moves no centre. */
  readonly weights?: Float32Array;
}

/** @returns [owned rows]: each row's cluster. With too few distinct rows, some stay empty. */
export function kMeans(graph: ShardGraph, given: Tensor2D, request: KMeansRequest): Int32Array {
  const { clusters, restarts, key, weights = new Float32Array(graph.rows).fill(1) } = request;

  return onHost(() => {
    const points = { x: centred(graph.cluster, given, weights), weights };
    const sample = drawSample(
      graph,
      points,
      Math.max(LEAST_SAMPLE, SAMPLE_PER_CLUSTER * clusters),
      key,
    );

    let best: Run | undefined;
    const batch = Math.ceil(BATCH_CENTRES / clusters);
    for (let first = 0; first < restarts; first += batch) {
      const numbers = Array.from(
        { length: Math.min(batch, restarts - first) },
        (_, i) => first + i,
      );
      const starts = plusPlus(sample, clusters, numbers, key);
      const runs = lloyd(new Collectives(solitary), sample, starts, {
        iterations: 100,
        settled: 0,
      });
      for (const run of runs) {
        if (!best || run.explained > best.explained * (1 + MARGIN)) best = run;
      }
    }

    const limits = { iterations: 50, settled: Math.floor(graph.nodes / 10_000) };
    return lloyd(graph.cluster, points, [(best as Run).centres], limits)[0].cluster;
  });
}

/** Distances come from inner products, which lose their digits far from the origin. */
function centred(cluster: Collectives, x: Tensor2D, weights: Float32Array): Tensor2D {
  const total = cluster.sum(weights.reduce((sum, weight) => sum + weight, 0));
  const sums = tf.matMul(tf.tensor2d(weights, [1, weights.length]), x);
  return tf.sub(x, tf.mul(allReduce(cluster, sums), 1 / total));
}

function squaredLengths(x: Tensor2D): Float32Array {
  return onHost(() => kernels.download(tf.sum(tf.square(x), 1)));
}

/**
 * About `size` rows in the order of their ids, on every worker. Half the chance follows the squared
 * distance from the mean, so that a small, far cluster is not missed (Bachem et al. 2018).
 */
function drawSample(
  { cluster, nodes, globalIds }: ShardGraph,
  { x, weights }: WeightedPoints,
  size: number,
  key: number,
): WeightedPoints {
  const squares = squaredLengths(x);
  const mass = cluster.sum(weights.reduce((sum, weight) => sum + weight, 0));
  const spread = cluster.sum(weights.reduce((sum, weight, row) => sum + weight * squares[row], 0));
  const chance = (row: number): number => {
    const share = (weights[row] * (1 / mass + squares[row] / (spread || 1))) / 2;
    return nodes <= size ? Math.sign(weights[row]) : Math.min(1, size * share);
  };

  const every = globalIds.map((_, row) => row);
  const rows = every.filter((row) => uniform(key, -1, globalIds[row]) < chance(row));
  const ids = cluster.concatenate(rows.map((row) => globalIds[row]));
  const scaled = cluster.concatenate(Float32Array.from(rows, (row) => weights[row] / chance(row)));
  const values = cluster.concatenate(kernels.download(kernels.gatherRows(x, rows)));

  const order = ids.map((_, i) => i).sort((a, b) => ids[a] - ids[b]);
  return {
    x: kernels.gatherRows(tf.tensor2d(values, [ids.length, x.shape[1]]), order),
    weights: scaled.map((_, i) => scaled[order[i]]),
  };
}

/** k-means++ (Arthur and Vassilvitskii 2007), for each of the numbered restarts. */
function plusPlus(
  { x, weights }: WeightedPoints,
  clusters: number,
  restarts: readonly number[],
  key: number,
): Float32Array[] {
  const [rows, width] = x.shape;
  const squares = squaredLengths(x);
  const starts = restarts.map(() => new Float32Array(clusters * width));
  const distances = restarts.map(() => new Float32Array(rows).fill(1));
  const cumulative = new Float64Array(rows);

  const pick = (index: number, centre: number): number => {
    let total = 0;
    for (let row = 0; row < rows; row++) {
      total += weights[row] * distances[index][row];
      cumulative[row] = total;
    }
    return firstAbove(cumulative, total * uniform(key, restarts[index], centre), 0, rows - 1);
  };

  for (let centre = 0; centre < clusters; centre++) {
    const picked = Int32Array.from(restarts, (_, index) => pick(index, centre));
    tf.tidy(() => {
      const chosen = kernels.gatherRows(x, picked);
      const values = chosen.dataSync();
      const products = tf.matMul(chosen, x, false, true).dataSync();

      distances.forEach((nearest, index) => {
        starts[index].set(values.subarray(index * width, (index + 1) * width), centre * width);
        for (let row = 0; row < rows; row++) {
          const distance = squares[row] + squares[picked[index]] - 2 * products[index * rows + row];
          if (centre === 0 || distance < nearest[row]) nearest[row] = Math.max(distance, 0);
        }
      });
    });
  }
  return starts;
}

import type { Context } from '../context.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Eigenpairs } from '../solvers/eigenpairs.js';
import { type LaplacianRequest, nullVectors, solveLaplacian } from '../solvers/laplacian.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/**
 * The smallest eigenvectors, the trivial one included, of D − S; or, if normalised, of the
 * random-walk Laplacian I − D^-1 S. A node of no weight gets a row of zeros.
 */
export function spectralEmbedding(
  context: Context,
  graph: ShardGraph,
  request: LaplacianRequest,
): Eigenpairs {
  const { count, normalised = true } = request;
  const masses = graph.degrees();
  const present = masses.map(Math.sign);
  const mean = graph.cluster.sum(masses.reduce((sum, mass) => sum + mass, 0)) / graph.nodes;

  // In D − S a node of no weight would have the eigenvalue 0, so it is given a large one.
  const degrees = normalised ? masses : masses.map((mass) => mass || 4 * mean);
  const scales = normalised ? masses.map((mass) => (mass > 0 ? mass ** -0.5 : 0)) : present;

  return tf.tidy(() => {
    const known = nullVectors(graph, normalised ? masses : present, count);
    const found = solveLaplacian(context, { graph, degrees, known }, request);
    return {
      ...found,
      vectors: tf.mul<Tensor2D>(found.vectors, tf.tensor2d(scales, [graph.rows, 1])),
    };
  });
}

import { badInput } from '../../graph/errors.js';
import { connectedComponents } from '../algorithms/components.js';
import type { Context } from '../context.js';
import { type Recurrence, transientAdjacency } from '../operators/adjacency.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { type Eigenpairs, type EigenRequest, largestEigenpairs } from './eigenpairs.js';
import { smallestEigenpairs } from './lobpcg.js';

export interface LaplacianRequest {
  readonly count: number;
  /** The largest ‖L v − λ v‖ to accept; for D − A, as a share of the mean degree. */
  readonly tolerance?: number;
  readonly iterations?: number;
  /** False asks for D − A. */
  readonly normalised?: boolean;
}

/** D − A, or I − D^-1/2 A D^-1/2, where A is the weights of a symmetric graph and may be signed. */
export interface Laplacian {
  readonly graph: ShardGraph;
  /** [owned rows]: D, at least the summed magnitudes of each row. */
  readonly degrees: Float32Array;
  /** Orthonormal null vectors, which are written down and not solved for. The solver frees them. */
  readonly known: Tensor2D;
}

/**
 * The smallest eigenpairs of I − D^-1/2 A D^-1/2 on an undirected graph, in ascending order.
 *
 * Each component with an edge gives the eigenvalue 0, heaviest component first. An isolated node
 * has the eigenvalue 1, or 0 in D − A.
 */
export function laplacianEigenpairs(context: Context, request: LaplacianRequest): Eigenpairs {
  const { graph } = context;
  const { count, normalised = true } = request;
  if (count > graph.nodes) {
    throw badInput(`A graph of ${graph.nodes} nodes has no ${count} eigenvectors. Ask for fewer.`);
  }

  const degrees = graph.degrees();
  const known = nullVectors(graph, normalised ? degrees : degrees.map(() => 1), count);
  return solveLaplacian(context, { graph, degrees, known }, request);
}

export function solveLaplacian(
  context: Context,
  laplacian: Laplacian,
  {
    count,
    tolerance = 1e-5,
    normalised = true,
    iterations = normalised ? 200 : 1000,
  }: LaplacianRequest,
): Eigenpairs {
  const { known } = laplacian;
  const zeros = new Array<number>(known.shape[1]).fill(0);
  if (zeros.length === count) {
    return { values: zeros, vectors: known, residual: 0, converged: true };
  }

  const rest = (normalised ? solveNormalised : solveUnnormalised)(laplacian, {
    count: count - zeros.length,
    known: zeros.length > 0 ? known : undefined,
    tolerance,
    iterations,
    key: context.key('eigenvectors'),
    onIteration: (done, residual) =>
      context.progress({ phase: 'eigenvectors', done, total: iterations, metrics: { residual } }),
  });

  const vectors = tf.concat([known, rest.vectors], 1);
  tf.dispose([known, rest.vectors]);
  return {
    ...rest,
    values: [...zeros, ...rest.values.map((value) => Math.max(value, 0))],
    vectors,
  };
}

function solveNormalised({ graph, degrees }: Laplacian, request: EigenRequest): Eigenpairs {
  const scales = degrees.map((degree) => (degree > 0 ? degree ** -0.5 : 0));
  const found = withScaledAdjacency(graph, scales, (operator) =>
    largestEigenpairs(graph, { ...request, operator, lowest: -1, highest: 1 }),
  );
  return { ...found, values: found.values.map((value) => 1 - value) };
}

/** Divides by the mean degree, so that neither the tolerance nor float32 sees the weights' unit. */
function solveUnnormalised({ graph, degrees }: Laplacian, request: EigenRequest): Eigenpairs {
  const total = graph.cluster.sum(degrees.reduce((sum, degree) => sum + degree, 0));
  const unit = total / graph.nodes || 1;
  const diagonal = degrees.map((degree) => degree / unit);

  const found = withScaledAdjacency(
    graph,
    degrees.map(() => unit ** -0.5),
    (adjacency) => smallestEigenpairs(graph, { ...request, adjacency, diagonal }),
  );
  return { ...found, values: found.values.map((value) => value * unit) };
}

function withScaledAdjacency(
  graph: ShardGraph,
  scales: Float32Array,
  solve: (adjacency: Recurrence) => Eigenpairs,
): Eigenpairs {
  return tf.tidy(() => ({
    ...solve(transientAdjacency(graph, { receivers: scales, senders: scales })),
  }));
}

/**
 * √mass on each of the `most` heaviest components, at unit length.
 *
 * @param masses - [owned rows]; a component that weighs nothing is left out
 */
export function nullVectors(graph: ShardGraph, masses: Float32Array, most: number): Tensor2D {
  const component = connectedComponents(graph);

  const local = new Float64Array(graph.nodes);
  for (let row = 0; row < graph.rows; row++) local[component[row]] += masses[row];
  const volumes = graph.cluster.sumArrays(local);

  const heaviest = new Int32Array(graph.nodes)
    .map((_, id) => id)
    .filter((id) => volumes[id] > 0)
    .sort((a, b) => Math.fround(volumes[b]) - Math.fround(volumes[a]) || a - b)
    .subarray(0, most);

  const values = new Float32Array(graph.rows * heaviest.length);
  for (let row = 0; row < graph.rows; row++) {
    const column = heaviest.indexOf(component[row]);
    if (column < 0) continue;
    values[row * heaviest.length + column] = Math.sqrt(masses[row] / volumes[component[row]]);
  }
  return tf.tensor2d(values, [graph.rows, heaviest.length]);
}

import { badInput } from '../../graph/errors.js';
import { connectedComponents } from '../algorithms/components.js';
import type { Context } from '../context.js';
import { adjacency } from '../operators/adjacency.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { type Eigenpairs, largestEigenpairs } from './eigenpairs.js';

export interface LaplacianRequest {
  readonly count: number;
  readonly tolerance?: number;
  readonly iterations?: number;
}

/**
 * The smallest eigenpairs of I − D^-1/2 A D^-1/2 on an undirected graph, in ascending order.
 *
 * Each component with an edge gives the eigenvalue 0. Those vectors are written down, not solved
 * for, heaviest component first. An isolated node has the eigenvalue 1.
 */
export function laplacianEigenpairs(
  context: Context,
  { count, tolerance = 1e-5, iterations = 200 }: LaplacianRequest,
): Eigenpairs {
  const { graph } = context;
  if (count > graph.nodes) {
    throw badInput(`A graph of ${graph.nodes} nodes has no ${count} eigenvectors. Ask for fewer.`);
  }

  const known = nullVectors(graph, count);
  const zeros = new Array<number>(known.shape[1]).fill(0);
  if (zeros.length === count)
    return { values: zeros, vectors: known, residual: 0, converged: true };

  const rest = largestEigenpairs(graph, {
    operator: adjacency(graph, 'symmetric'),
    lowest: -1,
    highest: 1,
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
  return { ...rest, values: [...zeros, ...rest.values.map((value) => 1 - value)], vectors };
}

/** D^1/2 times the indicator of each of the `most` heaviest components, at unit length. */
function nullVectors(graph: ShardGraph, most: number): Tensor2D {
  const component = connectedComponents(graph);
  const degrees = graph.degrees();

  const local = new Float64Array(graph.nodes);
  for (let row = 0; row < graph.rows; row++) local[component[row]] += degrees[row];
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
    values[row * heaviest.length + column] = Math.sqrt(degrees[row] / volumes[component[row]]);
  }
  return tf.tensor2d(values, [graph.rows, heaviest.length]);
}

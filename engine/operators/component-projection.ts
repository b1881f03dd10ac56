import { connectedComponents } from '../algorithms/components.js';
import { linearMap } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { SparsePattern } from '../sparse-pattern.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Operator } from './adjacency.js';
import { transposedProduct } from './edges.js';
import { allReduce } from './rows.js';

/**
 * q qᵀ / qᵀq within each component of an undirected graph. With q = 1, each row becomes its
 * component's mean. Only the sums of components that span workers are exchanged.
 *
 * @param q - [owned rows]
 */
export function componentProjection(graph: ShardGraph, q: Float32Array): Operator {
  const { cluster, rows } = graph;
  const { membership, spanning } = numberComponents(graph);
  const weights = retain(tf.tensor2d(q, [rows, 1]));

  const sums = (x: Tensor2D): Tensor2D => {
    const local = transposedProduct(membership, weights, x);
    if (spanning === 0) return local;
    return tf.concat([allReduce(cluster, tf.slice(local, 0, spanning)), tf.slice(local, spanning)]);
  };
  const shares = retain(
    tf.tidy(() => tf.div<Tensor2D>(weights, kernels.gatherRows(sums(weights), membership.columns))),
  );

  const project = (x: Tensor2D): Tensor2D => kernels.sparseProduct(membership, shares, sums(x));
  return { apply: (x) => linearMap(x, project, project) };
}

/** A column for each component: first those that span workers, alike on all, then this worker's. */
function numberComponents(graph: ShardGraph): { membership: SparsePattern; spanning: number } {
  const component = connectedComponents(graph);
  const present = new Int32Array(graph.nodes);
  for (const id of component) present[id] = 1;
  const holders = graph.cluster.sumArrays(present);

  const numbers = new Int32Array(graph.nodes);
  let count = 0;
  for (let id = 0; id < graph.nodes; id++) if (holders[id] > 1) numbers[id] = count++;
  const spanning = count;
  for (let id = 0; id < graph.nodes; id++)
    if (holders[id] === 1 && present[id]) numbers[id] = count++;

  const offsets = new Int32Array(graph.rows + 1).map((_, row) => row);
  const columns = component.map((id) => numbers[id]);
  return { membership: new SparsePattern(offsets, columns, count), spanning };
}

/** Differentiable movement of rows, within a worker and between workers. */
import { linearMap } from '../autograd/differentiable.js';
import type { Collectives } from '../collectives.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor, type Tensor2D, tf } from '../tensorflow.js';

/** out[i] = x[indices[i]] */
export function gatherRows(x: Tensor2D, indices: Int32Array): Tensor2D {
  return linearMap(
    x,
    (rows) => kernels.gatherRows(rows, indices),
    (gradient) => kernels.addRowsAt(gradient, indices, x.shape[0]),
  );
}

/** The transpose of `gatherRows`: x[i] is added to row indices[i] of this many rows of zeros. */
export function scatterRows(x: Tensor2D, indices: Int32Array, rows: number): Tensor2D {
  return linearMap(
    x,
    (values) => kernels.addRowsAt(values, indices, rows),
    (gradient) => kernels.gatherRows(gradient, indices),
  );
}

/** [owned rows, width] → [owned rows + halo rows, width]. Gradients return to the rows' owners. */
export function withHalo({ halo }: ShardGraph, x: Tensor2D): Tensor2D {
  return linearMap(
    x,
    (rows) => halo.extend(rows),
    (gradient) => halo.fold(gradient),
  );
}

/** The sum of every worker's x, on every worker. It is its own transpose. */
export function allReduce<T extends Tensor>(cluster: Collectives, x: T): T {
  const sum = (local: T): T =>
    cluster.size === 1
      ? tf.clone(local)
      : (tf.tensor(cluster.sumArrays(local.dataSync<'float32'>()), local.shape) as T);
  return linearMap(x, sum, sum);
}

/** [1, width]: the mean over all nodes of the graph. */
export function meanOverNodes(
  { cluster, nodes }: Pick<ShardGraph, 'cluster' | 'nodes'>,
  x: Tensor2D,
): Tensor2D {
  return tf.mul(allReduce(cluster, tf.sum(x, 0, true)), 1 / nodes);
}

/** [rows, m] and [rows, n] → [rows, m × n]: each row's outer product. */
export function outerRows(a: Tensor2D, b: Tensor2D): Tensor2D {
  const [[rows, m], [, n]] = [a.shape, b.shape];
  const products = tf.matMul(tf.reshape(a, [rows, m, 1]), tf.reshape(b, [rows, 1, n]));
  return tf.reshape(products, [rows, m * n]);
}

/** Values that a network is built on, which last for as long as it does. */
export function fixedRows(values: Float32Array, width: number): Tensor2D {
  return retain(tf.tensor2d(values, [values.length / width, width]));
}

export function columnsOf(x: Tensor2D, first: number, count: number): Tensor2D {
  return tf.slice(x, [0, first], [x.shape[0], count]);
}

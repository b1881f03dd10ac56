/** From a graph's features to the narrow, standardised ones that diffuse, and back. */
import { invertPermutation } from '../../engine/algorithms/reshape-graph.js';
import { differentiate } from '../../engine/autograd/tape.js';
import { Collectives } from '../../engine/collectives.js';
import { solitary } from '../../engine/communicator.js';
import { type Context, toMatrix, toTensor } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { onHost, retain } from '../../engine/lifetime.js';
import { allReduce, fixedRows } from '../../engine/operators/rows.js';
import { project, SparseRows } from '../../engine/operators/sparse-rows.js';
import { combine, innerProducts, symmetricEigen } from '../../engine/solvers/blocks.js';
import { principalComponents } from '../../engine/solvers/principal-components.js';
import { product, transpose } from '../../engine/solvers/small.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { columnStatistics, prepareFeatures, standardise } from '../../engine/training/features.js';
import type { DenseMatrix } from '../../graph/node-data.js';

export interface Codec {
  /** Standardised, with a row for every node or edge. */
  readonly latent: Tensor2D;
  /** The width of the original features. */
  readonly width: number;
  decode(latent: Float32Array): DenseMatrix;
}

/**
 * Wide features diffuse as their leading principal components, and come back by least squares.
 * Sparse ones then keep as many entries as a typical row has, and binary ones stay binary.
 */
export function nodeCodec(context: Context, most: number): Codec {
  const { cluster, graph } = context;
  const { input } = prepareFeatures(context, 'raw');
  const width = input.shape[1];
  const entries = (input instanceof SparseRows ? input.values : (input as Tensor2D)).dataSync();
  const isBinary = !cluster.any(entries.some((value) => value !== 0 && value !== 1));
  const perRow =
    input instanceof SparseRows ? Math.ceil(cluster.sum(entries.length) / graph.nodes) : undefined;

  const own = toMatrix(principalComponents(context, input, most));
  standardise(own, columnStatistics(graph, own));
  const z = tf.concat([toTensor(own), tf.fill([own.rows, 1], 1) as Tensor2D], 1);

  // The gradient of a product is the only transpose that every kind of input has.
  const probe = tf.fill([width, z.shape[1]], 0) as Tensor2D;
  const [moments] = differentiate(() => [project(input, probe)], [probe], [z]).gradients;
  const basis = retain(
    combine(allReduce(cluster, moments as Tensor2D), pseudoInverse(innerProducts(cluster, z, z))),
  );

  const bySlot = tf.tensor2d(cluster.concatenate(own.values), [graph.nodes, own.width]);
  return {
    latent: retain(
      kernels.gatherRows(bySlot, invertPermutation(cluster.concatenate(graph.globalIds))),
    ),
    width,
    decode(latent) {
      const rows = latent.length / own.width;
      const given = [tf.tensor2d(latent, [rows, own.width]), tf.fill([rows, 1], 1) as Tensor2D];
      const matrix = onHost(() => toMatrix(tf.matMul(tf.concat(given, 1), basis, false, true)));
      for (let start = 0; start < matrix.values.length; start += width)
        sharpen(matrix.values.subarray(start, start + width), perRow, isBinary);
      return matrix;
    },
  };
}

function sharpen(row: Float32Array, entries: number | undefined, isBinary: boolean): void {
  if (entries === undefined && !isBinary) return;

  const bar = entries === undefined ? 0.5 : row.toSorted()[row.length - entries];
  for (let i = 0; i < row.length; i++) row[i] = row[i] >= bar ? (isBinary ? 1 : row[i]) : 0;
}

function pseudoInverse(gram: number[][]): number[][] {
  const { values, vectors } = symmetricEigen(gram);
  const scaled = vectors.map((row) =>
    row.map((entry, j) => (values[j] > 1e-6 * values[0] ? entry / values[j] : 0)),
  );
  return product(scaled, transpose(vectors));
}

/** @param matrix - a row for every edge, the same on each worker */
export function edgeCodec(matrix: DenseMatrix): Codec {
  const { width, rows } = matrix;
  const statistics = columnStatistics({ cluster: new Collectives(solitary), nodes: rows }, matrix);
  standardise(matrix, statistics);

  return {
    latent: fixedRows(matrix.values, width),
    width,
    decode(latent) {
      const values = latent.map(
        (value, at) => statistics[at % width] + value * statistics[width + (at % width)],
      );
      return { kind: 'dense', rows: latent.length / width, width, values };
    },
  };
}

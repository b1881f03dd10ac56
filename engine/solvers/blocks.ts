/** Algebra between tall blocks, whose rows are spread over the workers, and small host matrices. */
import { createRequire } from 'node:module';
import type * as MlMatrix from 'ml-matrix';
import { deriveKey, normal } from '../../graph/random.js';
import type { Collectives } from '../collectives.js';
import { kernels } from '../kernels.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** Rows of a small matrix, in double precision, equal on every worker. */
export type Small = number[][];

/** Aᵀ B over all workers' rows. */
export function innerProducts(cluster: Collectives, a: Tensor2D, b: Tensor2D): Small {
  const local = tf.matMul(a, b, true);
  const sums = cluster.sumArrays(Float64Array.from(local.dataSync()));
  local.dispose();

  const width = b.shape[1];
  return Array.from({ length: a.shape[1] }, (_, i) => [
    ...sums.subarray(i * width, (i + 1) * width),
  ]);
}

/** X C */
export function combine(x: Tensor2D, coefficients: Small): Tensor2D {
  return tf.tidy(() => tf.matMul(x, tf.tensor2d(coefficients)));
}

export function columnLengths(cluster: Collectives, x: Tensor2D): number[] {
  const squares = tf.tidy(() => [...tf.sum(tf.square(x), 0).dataSync()]);
  return [...cluster.sumArrays(Float64Array.from(squares))].map(Math.sqrt);
}

/** Gaussian columns that depend only on the key and the rows' ids. */
export function randomBlock(rowIds: Int32Array, width: number, key: number): Tensor2D {
  const values = new Float32Array(rowIds.length * width).map((_, at) =>
    normal(key, rowIds[Math.floor(at / width)], at % width),
  );
  return tf.tensor2d(values, [rowIds.length, width]);
}

/** Like `randomBlock`, but uniform on [−1, 1), which is many times quicker to draw. */
export function uniformBlock(rowIds: Int32Array, width: number, key: number): Tensor2D {
  const values = kernels.allocate(rowIds.length * width);
  for (let row = 0; row < rowIds.length; row++) {
    const rowKey = deriveKey(key, rowIds[row]);
    for (let column = 0; column < width; column++) {
      values[row * width + column] = deriveKey(rowKey, column) / 2 ** 31;
    }
  }
  return tf.tensor2d(values, [rowIds.length, width]);
}

/** The eigenvalues of a symmetric matrix, largest first, with the eigenvectors as columns. */
export function symmetricEigen(matrix: Small): { values: number[]; vectors: Small } {
  // Loaded on first use, as most jobs never come here.
  const { EigenvalueDecomposition }: typeof MlMatrix = createRequire(import.meta.url)('ml-matrix');
  const symmetric = matrix.map((row, i) => row.map((value, j) => (value + matrix[j][i]) / 2));
  const found = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  return {
    values: found.realEigenvalues.toReversed(),
    vectors: found.eigenvectorMatrix.to2DArray().map((row) => row.toReversed()),
  };
}

/**
 * An orthonormal basis of the columns, from the eigenvectors of their scaled Gram matrix (SVQB:
 * Stathopoulos and Wu 2002). A second application repairs what float32 loses in the first.
 */
export function orthonormalise(cluster: Collectives, x: Tensor2D): Tensor2D {
  const gram = innerProducts(cluster, x, x);
  const scales = gram.map((row, i) => 1 / Math.sqrt(row[i] || 1));
  const { values, vectors } = symmetricEigen(
    gram.map((row, i) => row.map((value, j) => value * scales[i] * scales[j])),
  );

  const lengths = values.map((value) => Math.sqrt(Math.max(value, 1e-7 * values[0])));
  return combine(
    x,
    vectors.map((row, i) => row.map((value, j) => (value * scales[i]) / lengths[j])),
  );
}

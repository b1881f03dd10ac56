/** Algebra on small host matrices. */
import { type Small, symmetricEigen } from './blocks.js';

/** C such that Cᵀ gram C = I, without the directions that are negligible beside `lengths`. */
export function whitening(
  gram: Small,
  lengths: readonly number[],
  negligible: number,
): { coefficients: Small; least: number } {
  const { values, vectors } = symmetricEigen(
    gram.map((row, i) => row.map((value, j) => value / lengths[i] / lengths[j])),
  );
  const kept = values.filter((value) => value > negligible);
  const coefficients = vectors.map((row, i) =>
    kept.map((value, j) => row[j] / lengths[i] / Math.sqrt(value)),
  );
  return { coefficients, least: kept[kept.length - 1] };
}

export function orthonormalColumns(matrix: Small): Small {
  const gram = product(transpose(matrix), matrix);
  const lengths = gram.map((row, j) => Math.sqrt(row[j]) || 1);
  return product(matrix, whitening(gram, lengths, 1e-8).coefficients);
}

export function transpose(matrix: Small): Small {
  return (matrix[0] ?? []).map((_, j) => matrix.map((row) => row[j]));
}

export function product(a: Small, b: Small): Small {
  const width = b[0]?.length ?? 0;
  return a.map((row) => {
    const sums = new Float64Array(width);
    row.forEach((factor, i) => {
      for (let j = 0; j < width && factor !== 0; j++) sums[j] += factor * b[i][j];
    });
    return Array.from(sums);
  });
}

// Dense references for the spectral methods.
import { EigenvalueDecomposition } from 'ml-matrix';
import { mapEntries, matrix, multiply, range, sum } from './matrices.js';
import { graphOf } from './sample-graphs.js';

/** Of a symmetric matrix, ascending. */
export const eigenvaluesOf = (a) =>
  new EigenvalueDecomposition(a, { assumeSymmetric: true }).realEigenvalues;

export const identity = (size) => matrix(size, size, (i, j) => Number(i === j));

/** D^-1 A, with a row of zeros for a sink. */
export const transitions = (a) => a.map((row) => row.map((weight) => weight / (sum(row) || 1)));

/** M^0 to M^last. */
export function powersOf(m, last) {
  const powers = [identity(m.length)];
  while (powers.length <= last) powers.push(multiply(powers.at(-1), m));
  return powers;
}

export const laplacianOf = (a) => mapEntries(a, (w, i, j) => (i === j ? sum(a[i]) : 0) - w);

export function normalised(laplacian, degrees) {
  const roots = degrees.map((degree) => Math.sqrt(degree) || 1);
  return mapEntries(laplacian, (x, i, j) => (i === j && !degrees[i] ? 1 : x / roots[i] / roots[j]));
}

export const circulantEdges = (nodes, offsets, first = 0) =>
  range(nodes).flatMap((i) => offsets.map((by) => [first + i, first + ((i + by) % nodes)]));

export const directedCycle = (nodes) =>
  graphOf(nodes, circulantEdges(nodes, [1]), { directed: true });

/** The second offset of each class of circular skip link graphs. */
export const CSL_SKIPS = [2, 3, 4, 5, 6, 9, 11, 12, 13, 16];

/** One graph of 41 nodes for each class, side by side. */
export const cslGraphs = (skips = CSL_SKIPS) =>
  graphOf(
    41 * skips.length,
    skips.flatMap((skip, index) => circulantEdges(41, [1, skip], 41 * index)),
  );

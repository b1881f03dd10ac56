/**
 * Lays sampled embeddings out in the plane. It runs in the browser, so that no job waits for it.
 */
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { UMAP } from 'umap-js';
import { uniform } from '../../../graph/random.js';
import type { PackedRows } from '../../results/sample.js';

const NEIGHBOURS = 15;
const EPOCHS = 200;
const FRAME_MS = 80;

export type Rows = number[][];

export function unpack({ width, scales, base64 }: PackedRows): Rows {
  const bytes = Int8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return scales.map((scale, row) =>
    Array.from(bytes.subarray(row * width, (row + 1) * width), (value) => value * scale),
  );
}

/**
 * @param rows - centred
 * @returns the first two principal components, and their share of the variance
 */
export function principalComponents(rows: Rows): { points: Rows; explained: number } {
  const x = new Matrix(rows);
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    x.transpose().mmul(x),
    { assumeSymmetric: true },
  );

  const top = [...values.keys()].sort((a, b) => values[b] - values[a]).slice(0, 2);
  const total = values.reduce((sum, value) => sum + value, 0);
  const kept = top.reduce((sum, index) => sum + values[index], 0);
  const projected = x.mmul(vectors.subMatrixColumn(top)).to2DArray();
  return {
    points: projected,
    explained: total > 0 ? kept / total : 1,
  };
}

export const hasNeighbourhoods = (rows: Rows): boolean => rows.length > 2 * NEIGHBOURS;

/** UMAP, a frame at a time, so that the page stays responsive. The last layout is the result. */
export function* neighbourLayouts(rows: Rows): Generator<Rows> {
  let draws = 0;
  const random = (): number => uniform(0, 0, draws++);
  const umap = new UMAP({ nNeighbors: NEIGHBOURS, nEpochs: EPOCHS, minDist: 0.3, random });
  umap.initializeFit(rows);

  for (let epoch = 0; epoch < EPOCHS; ) {
    const until = performance.now() + FRAME_MS;
    while (epoch < EPOCHS && performance.now() < until) epoch = umap.step();
    yield [...umap.getEmbedding()];
  }
}

// Dense double-precision matrices as arrays of rows: the reference that the engine is held to.
import assert from 'node:assert/strict';
import { uniform } from '../../dist/graph/random.js';

export const range = (length) => Array.from({ length }, (_, index) => index);
export const matrix = (rows, columns, entry) =>
  range(rows).map((i) => range(columns).map((j) => entry(i, j)));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
export const transposed = (a) => matrix(a[0].length, a.length, (i, j) => a[j][i]);
export const mapEntries = (a, entry) => a.map((row, i) => row.map((x, j) => entry(x, i, j)));

export function multiply(a, b) {
  const columns = transposed(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
}

export const toRows = (values, width) =>
  matrix(values.length / width, width, (i, j) => values[i * width + j]);

/** Uniform on [−2, 2). */
export function randomValues(length, seed) {
  const values = new Float32Array(length);
  for (let i = 0; i < length; i++) values[i] = 4 * uniform(seed, i, 0) - 2;
  return values;
}

export const randomFeatures = (rows, width, seed = 1) => ({
  kind: 'dense',
  rows,
  width,
  values: randomValues(rows * width, seed),
});

/** Entry [i][j] is the weight of the arc from i to j. */
export function adjacencyMatrix({ nodes, offsets, targets, weights }) {
  const a = matrix(nodes, nodes, () => 0);
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      a[node][targets[arc]] = weights?.[arc] ?? 1;
    }
  }
  return a;
}

/** Holds each entry to `tolerance` times the largest expected magnitude. */
export function assertClose(actual, expected, tolerance = 1e-5, label = 'values') {
  const [got, wanted] = [actual, expected].map((values) => values.flat?.(2) ?? values);
  assert.equal(got.length, wanted.length, `${label}: lengths differ`);

  const scale = wanted.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  const wrong = wanted.findIndex((value, i) => !(Math.abs(got[i] - value) <= tolerance * scale));
  assert.equal(wrong, -1, `${label}[${wrong}] is ${got[wrong]}, expected ${wanted[wrong]}`);
}

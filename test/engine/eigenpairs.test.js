import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  matrix,
  multiply,
  range,
  sum,
  toRows,
  transposed,
} from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';

async function solve(workers, graph, request) {
  const body = (context, { laplacianEigenpairs }, input) => {
    const found = laplacianEigenpairs(context, input);
    return { ...found, vectors: found.vectors.dataSync().slice() };
  };
  const { value, inNodeOrder } = await onWorkers(workers, { graph }, body, request);
  return {
    ...value,
    vectors: toRows(
      inNodeOrder(({ vectors }) => vectors),
      request.count,
    ),
  };
}

/** Checks the values, that the vectors are orthonormal eigenvectors, and that workers agree. */
async function assertSpectrum(graph, expected) {
  const count = expected.length;
  const { values, vectors, converged } = await solve(1, graph, { count });
  assert.ok(converged);
  assert.ok(
    values.every((value, i) => Math.abs(value - expected[i]) < 1e-5),
    `${values}`,
  );

  const a = adjacencyMatrix(graph);
  const roots = a.map((row) => Math.sqrt(sum(row)) || 1);
  const smoothing = mapEntries(a, (weight, i, j) => weight / roots[i] / roots[j]);
  const scaled = mapEntries(vectors, (x, _, j) => x * (1 - values[j]));
  assertClose(multiply(smoothing, vectors), scaled, 2e-4);
  assertClose(
    multiply(transposed(vectors), vectors),
    matrix(count, count, (i, j) => Number(i === j)),
    1e-4,
  );

  assertClose((await solve(3, graph, { count })).vectors, vectors, 2e-3);
}

const cycle = (length, first = 0) =>
  range(length).map((i) => [first + i, first + ((i + 1) % length)]);
const onCycle = (length, k) => 1 - Math.cos((2 * Math.PI * k) / length);

test('finds the doubled eigenvalues of a cycle, with one basis on any workers', () =>
  assertSpectrum(
    graphOf(101, cycle(101)),
    [0, 1, 1, 2, 2, 3].map((k) => onCycle(101, k)),
  ));

test('finds the five-fold eigenvalue of a hypercube', () => {
  const edges = range(32).flatMap((node) => range(5).map((bit) => [node, node ^ (1 << bit)]));
  return assertSpectrum(graphOf(32, edges), [0, 0.4, 0.4, 0.4]);
});

test('copes when one repeated eigenvalue fills the whole block', async () => {
  const star = graphOf(
    60,
    range(59).map((leaf) => [0, leaf + 1]),
  );
  await assertSpectrum(star, [0, 1, 1]);
});

test('gives each component a zero, and solves past them', async () => {
  const graph = graphOf(52, [...cycle(9), ...cycle(41, 9)]);
  await assertSpectrum(graph, [0, 0, onCycle(41, 1), onCycle(41, 1)]);

  const { vectors } = await solve(2, graph, { count: 1 });
  assertClose(
    vectors,
    range(52).map((node) => (node >= 9 && node < 50 ? 41 ** -0.5 : 0)),
  );
});

test('gives the whole spectrum of a tiny graph', () =>
  assertSpectrum(
    graphOf(4, [
      [0, 1],
      [1, 2],
    ]),
    [0, 1, 1, 2],
  ));

test('reports that it has not converged', async () => {
  const { converged, residual } = await solve(1, graphOf(999, cycle(999)), {
    count: 3,
    iterations: 1,
  });
  assert.ok(!converged && residual > 1e-5);
});

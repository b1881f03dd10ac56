import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mirror } from '../../dist/graph/build.js';
import { runMethod } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  multiply,
  range,
  sum,
  toRows,
  transposed,
} from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import {
  circulantEdges,
  directedCycle,
  eigenvaluesOf,
  identity,
  laplacianOf,
  normalised,
} from '../support/spectra.js';

const run = (name, graph, options, workers = 1) => runMethod(name, { graph }, { options, workers });

test('laplacian-pe gives the eigenpairs after the trivial one, on any workers', async () => {
  const graph = awkwardGraph(60, { weighted: true });
  const a = adjacencyMatrix(graph);
  const laplacian = normalised(laplacianOf(a), a.map(sum));

  const { embeddings, metrics } = await run('laplacian-pe', graph, { dimensions: 5 });
  const vectors = toRows(embeddings, 5);
  assert.ok(metrics.converged);
  assertClose(metrics.eigenvalues, eigenvaluesOf(laplacian).slice(1, 6), 1e-4);
  assertClose(
    multiply(laplacian, vectors),
    mapEntries(vectors, (x, _, j) => x * metrics.eigenvalues[j]),
    1e-3,
  );
  assertClose(
    (await run('laplacian-pe', graph, { dimensions: 5 }, 3)).embeddings,
    embeddings,
    2e-3,
  );
});

test('laplacian-pe says when a graph is disconnected, too small, or unsolved', async () => {
  const triangles = graphOf(6, [...circulantEdges(3, [1]), ...circulantEdges(3, [1], 3)]);
  const { embeddings, metrics, notes } = await run('laplacian-pe', triangles, { dimensions: 7 }, 2);
  assertClose(metrics.eigenvalues, [0, 1.5, 1.5, 1.5, 1.5]);
  assert.ok(toRows(embeddings, 7).every((row) => row[5] === 0 && row[6] === 0));
  assert.match(notes.join(), /only 5 eigenvectors.*not connected/);

  for (const name of ['laplacian-pe', 'magnetic-pe']) {
    const unsolved = await run(name, directedCycle(999), { dimensions: 2, iterations: 1 });
    assert.equal(unsolved.metrics.converged, false);
    assert.match(unsolved.notes.join(), /have not converged/);
  }
});

test('the spectral encodings accept a single node and a graph with no edges', async () => {
  for (const name of ['laplacian-pe', 'magnetic-pe']) {
    for (const graph of [graphOf(1, []), graphOf(5, [])]) {
      const { embeddings, metrics } = await run(name, graph, { dimensions: 2 }, 2);
      assert.ok(metrics.converged && embeddings.every(Number.isFinite));
    }
  }
});

/** [[Re L, −Im L], [Im L, Re L]] */
function magneticLaplacian(graph, q, normalise) {
  const [directed, a] = [graph, mirror(graph)].map(adjacencyMatrix);
  const angle = (i, j) => 2 * Math.PI * q * (Math.sign(directed[i][j]) - Math.sign(directed[j][i]));
  const re = mapEntries(a, (w, i, j) => (i === j ? sum(a[i]) : 0) - w * Math.cos(angle(i, j)));
  const im = mapEntries(a, (w, i, j) => -w * Math.sin(angle(i, j)));

  const whole = [
    ...re.map((row, i) => [...row, ...im[i].map((x) => -x)]),
    ...im.map((row, i) => [...row, ...re[i]]),
  ];
  return normalise ? normalised(whole, [...a, ...a].map(sum)) : whole;
}

/** Checks that the encoding holds the smallest orthonormal complex eigenvectors. */
async function assertMagnetic(graph, options, workers) {
  const { dimensions: count, q = 0.25 } = options;
  const { embeddings, metrics } = await run('magnetic-pe', graph, options, workers);
  const laplacian = magneticLaplacian(graph, q, options.normalised);
  const expected = eigenvaluesOf(laplacian).filter((_, i) => i % 2 === 0 && i < 2 * count);
  assert.ok(metrics.converged, `residual ${metrics.residual}`);
  assertClose([1, ...metrics.eigenvalues], [1, ...expected], 1e-4);

  const rows = toRows(embeddings, 2 * count);
  const [re, im] = [rows.map((row) => row.slice(0, count)), rows.map((row) => row.slice(count))];
  const z = [...re, ...im];
  const errors = mapEntries(multiply(laplacian, z), (x, i, j) => x - z[i][j] * expected[j]);
  assert.ok(errors.flat().every((error) => Math.abs(error) < 3e-4));

  const timesI = [...mapEntries(im, (x) => -x), ...re];
  const both = z.map((row, i) => [...row, ...timesI[i]]);
  assertClose(multiply(transposed(both), both), identity(2 * count), 1e-3);
  return { embeddings, metrics };
}

test('magnetic-pe solves the Hermitian problem, plain or normalised, on any workers', async () => {
  const directed = awkwardGraph(50, { weighted: true, directed: true });
  for (const [graph, options] of [
    [directed, { dimensions: 6 }],
    [directed, { dimensions: 4, q: 0.1, normalised: true }],
    [mirror(directed), { dimensions: 7 }],
  ]) {
    const { embeddings } = await assertMagnetic(graph, options);
    assertClose((await run('magnetic-pe', graph, options, 3)).embeddings, embeddings, 5e-3);
  }
});

test('a directed cycle has the magnetic eigenvalues 2 − 2 cos 2π(j/n + q)', async () => {
  const square = await assertMagnetic(directedCycle(4), { dimensions: 4 }, 2);
  assertClose(square.metrics.eigenvalues, [0, 2, 2, 4]);

  const { metrics } = await assertMagnetic(directedCycle(24), { dimensions: 4 });
  const all = range(24).map((j) => 2 - 2 * Math.cos(2 * Math.PI * (j / 24 + 0.25)));
  assertClose(metrics.eigenvalues, all.sort((a, b) => a - b).slice(0, 4), 1e-4);
});

test('a directed tree has its undirected spectrum, and a null vector that turns with the depth', async () => {
  const edges = range(14).map((i) => [i >> 1, i + 1]);
  const tree = graphOf(15, edges, { directed: true });
  const { embeddings, metrics } = await run('magnetic-pe', tree, { dimensions: 3, q: 0.1 }, 2);
  assertClose(
    metrics.eigenvalues,
    eigenvaluesOf(laplacianOf(adjacencyMatrix(mirror(tree)))).slice(0, 3),
    1e-4,
  );

  const angles = range(15).map((node) => -0.2 * Math.PI * Math.floor(Math.log2(node + 1)));
  assertClose(
    toRows(embeddings, 6).map((row) => [row[0], row[3]]),
    angles.map((angle) => [Math.cos(angle), Math.sin(angle)].map((x) => x / Math.sqrt(15))),
    1e-3,
  );
});

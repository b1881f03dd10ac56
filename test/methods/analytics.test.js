import assert from 'node:assert/strict';
import { test } from 'node:test';
import { uniform } from '../../dist/graph/random.js';
import { runMethod } from '../support/engine-cluster.js';
import { adjacencyMatrix, assertClose, dot, range, sum } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';

const WORKERS = [1, 2, 3, 8];

test("pagerank is the surfer's stationary distribution, sinks and weights included", async () => {
  const graph = awkwardGraph(50, { directed: true, weighted: true });
  const moves = adjacencyMatrix(graph).map((row) =>
    row.map((weight) => 0.15 / 50 + 0.85 * (sum(row) > 0 ? weight / sum(row) : 1 / 50)),
  );
  const step = (p) =>
    range(50).map((j) =>
      dot(
        p,
        moves.map((row) => row[j]),
      ),
    );
  const expected = range(200).reduce(step, Array(50).fill(1 / 50));

  for (const workers of WORKERS) {
    const { score, metrics } = await runMethod('pagerank', { graph }, { workers });
    assertClose(score, expected, 5e-5);
    assert.equal(metrics.converged, true);
  }
});

test('pagerank says when it has not converged', async () => {
  const data = { graph: awkwardGraph(50) };
  const { metrics, notes } = await runMethod('pagerank', data, { options: { iterations: 2 } });
  assert.equal(metrics.converged, false);
  assert.match(notes[0], /did not converge in 2 iterations/);
});

test('components labels each node with the smallest one that it can reach', async () => {
  const edges = range(150).map((i) => [0, 1].map((end) => Math.floor(300 * uniform(3, i, end))));
  const path = range(99).map((i) => [300 + i, 301 + i]);
  const graph = graphOf(400, [...edges, ...path], { directed: true });

  const expected = range(400);
  for (const _ of range(400)) {
    for (const [u, v] of [...edges, ...path]) {
      expected[u] = Math.min(expected[u], expected[v]);
      expected[v] = expected[u];
    }
  }
  const sizes = [...new Set(expected)].map((id) => expected.filter((x) => x === id).length);

  for (const workers of WORKERS) {
    const { cluster, metrics } = await runMethod('components', { graph }, { workers });
    assert.deepEqual([...cluster], expected);
    assert.deepEqual(metrics, { clusters: sizes.length, largestCluster: Math.max(...sizes) });
  }
});

test('label propagation finds a ring of cliques, with their closed-form modularity', async () => {
  const pairs = range(12).flatMap((i) => range(i).map((j) => [i, j]));
  const edges = range(5).flatMap((clique) => [
    ...pairs.map((pair) => pair.map((node) => 12 * clique + node)),
    [12 * clique, (12 * clique + 13) % 60],
  ]);

  const { cluster, metrics } = await runMethod('label-propagation', { graph: graphOf(60, edges) });
  assert.ok(cluster.every((label, node) => label === cluster[node - (node % 12)]));
  assert.equal(metrics.clusters, 5);
  assertClose([metrics.modularity], [66 / 67 - 1 / 5]);
});

test('label propagation ends at one fixed point on any number of workers', async () => {
  const edges = range(260).map((i) => [
    ...[0, 1].map((end) => Math.floor(200 * uniform(5, i, end))),
    1 + (i % 3),
  ]);
  const graph = graphOf(200, edges);
  const { cluster, metrics } = await runMethod('label-propagation', { graph });
  assert.ok(metrics.converged && metrics.clusters > 20 && metrics.clusters < 120);

  adjacencyMatrix(graph).forEach((row, node) => {
    const votes = (label) => sum(row.filter((_, j) => j !== node && cluster[j] === label));
    assert.equal(votes(cluster[node]), Math.max(...[...cluster].map(votes)));
  });
  for (const workers of WORKERS) {
    assert.deepEqual(
      (await runMethod('label-propagation', { graph }, { workers })).cluster,
      cluster,
    );
  }
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inverse, Matrix } from 'ml-matrix';
import { sampleBySwaps } from '../../dist/engine/trees/edge-swaps.js';
import { uniform } from '../../dist/graph/random.js';
import { runMethod } from '../support/engine-cluster.js';
import { adjacencyMatrix, matrix, range, sum } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';

const nameOf = (u, v) => `${Math.min(u, v)}-${Math.max(u, v)}`;

/** Each tree as its sorted edge names. */
async function sample(graph, options, job = {}) {
  const run = await runMethod('spanning-forest', { graph, ...job.data }, { options, ...job });
  const trees = range(options.trees).map(() => []);
  for (const { groups, sources, targets } of run.values.map(({ edgeTables }) => edgeTables.trees)) {
    groups.forEach((tree, row) => {
      trees[tree].push(nameOf(sources[row], targets[row]));
    });
  }
  return { ...run, trees: trees.map((edges) => edges.sort()) };
}

/** Weight × effective resistance, from the inverse of the grounded Laplacian. */
function marginals(graph, edges) {
  const a = adjacencyMatrix(graph);
  const laplacian = matrix(graph.nodes, graph.nodes, (i, j) =>
    i === j ? sum(a[i]) + Number(i === 0) : -a[i][j],
  );
  const green = inverse(new Matrix(laplacian)).to2DArray();
  return edges.map(([u, v]) => a[u][v] * (green[u][u] + green[v][v] - 2 * green[u][v]));
}

/** The worst edge's deviation from its expected frequency, in standard errors. */
function worstDeviation(trees, edges, expected) {
  const deviations = edges.map(([u, v], i) => {
    const share = trees.filter((tree) => tree.includes(nameOf(u, v))).length / trees.length;
    const variance = Math.max(expected[i] * (1 - expected[i]), 1e-6) / trees.length;
    return Math.abs(share - expected[i]) / Math.sqrt(variance);
  });
  return Math.max(...deviations);
}

/** Over a few dozen edges, a fair sampler passes this once in a thousand seeds. */
const CHANCE = 4.2;

function assertSpanning(graph, trees, components) {
  const a = graph.nodes < 1000 && adjacencyMatrix(graph);
  for (const tree of trees) {
    assert.equal(tree.length, graph.nodes - components);
    const parent = range(graph.nodes);
    const find = (node) => {
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    for (const [u, v] of tree.map((name) => name.split('-').map(Number))) {
      assert.ok(!a || a[u][v] > 0, 'not an edge');
      assert.notEqual(find(u), find(v), 'a cycle');
      parent[find(u)] = find(v);
    }
  }
}

const gridEdges = (side, weight) =>
  range(side * side)
    .flatMap((v) => [
      ...(v % side < side - 1 ? [[v, v + 1]] : []),
      ...(v < side * side - side ? [[v, v + side]] : []),
    ])
    .map((edge, i) => [...edge, weight(i)]);

const edges = gridEdges(4, (i) => 0.5 + 4 * uniform(1, i, 0));
const grid = graphOf(16, edges);

test('the five-edge graph has its exact marginals', async () => {
  const five = [
    [0, 1, 1],
    [1, 2, 2],
    [2, 3, 3],
    [3, 0, 4],
    [0, 2, 5],
  ];
  const { trees } = await sample(graphOf(4, five), { trees: 6000 });

  assert.equal(new Set(trees.map(String)).size, 8);
  assert.ok(
    worstDeviation(
      trees,
      five,
      [61, 108, 87, 104, 105].map((n) => n / 155),
    ) < CHANCE,
  );
});

test('edge frequencies are weight × effective resistance, except from the block sampler', async () => {
  const deviation = async (sampler) => {
    const { trees } = await sample(grid, { trees: 2000, sampler, blocks: 3 }, { workers: 2 });
    assertSpanning(grid, trees, 1);
    return worstDeviation(trees, edges, marginals(grid, edges));
  };
  assert.ok((await deviation('exact')) < CHANCE);
  assert.ok((await deviation('block')) > 3 * CHANCE);
});

test('edge swaps have the same law as walks', () => {
  const trees = range(2000).map((key) => {
    const { sources, targets } = sampleBySwaps(grid, key);
    return [...sources].map((source, i) => nameOf(source, targets[i]));
  });
  assertSpanning(grid, trees, 1);
  assert.ok(worstDeviation(trees, edges, marginals(grid, edges)) < CHANCE);
});

test('gives the same trees on one, two and four workers, from both exact samplers', async () => {
  for (const weighted of [false, true]) {
    const graph = awkwardGraph(150, { weighted, directed: true });
    const expected = await sample(graph, { trees: 5 });
    assert.equal(new Set(expected.trees.map(String)).size, 5);

    for (const sampler of ['exact', 'partitioned']) {
      for (const workers of [1, 2, 4]) {
        const { trees, notes } = await sample(graph, { trees: 5, sampler }, { workers });
        assert.deepEqual(trees, expected.trees);
        assert.deepEqual(notes, []);
      }
    }
  }
});

test('the block sampler agrees across workers, and says that it is approximate', async () => {
  const graph = awkwardGraph(80, { weighted: true });
  const options = { trees: 3, sampler: 'block', blocks: 5 };
  const [alone, shared] = [
    await sample(graph, options),
    await sample(graph, options, { workers: 3 }),
  ];

  assertSpanning(graph, alone.trees, 4);
  assert.deepEqual(shared.trees, alone.trees);
  assert.match(alone.notes[0], /approximate/);
});

test('a disconnected graph gives a tree for each component, and no edge of weight zero', async () => {
  const graph = graphOf(8, [
    [0, 1, 1],
    [1, 2, 1],
    [2, 0, 1],
    [2, 3, 0],
    [3, 4, 1],
    [5, 5, 1],
  ]);
  for (const sampler of ['exact', 'partitioned', 'block']) {
    const { trees, metrics } = await sample(graph, { trees: 4, sampler }, { workers: 3 });
    assertSpanning(graph, trees, 5);
    assert.equal(metrics.components, 5);
  }
});

test('weights from 1e-30 to 1e30 do not stall it, and keep their law', async () => {
  // Each scale is so far above the next that its choice of edges is made alone.
  const triangle = (first, scale) =>
    [1, 2, 3].map((w, i) => [first + i, first + ((i + 1) % 3), w * scale]);
  const stiff = [...triangle(0, 1e30), ...triangle(3, 1), [0, 3, 1e-30], [1, 4, 3e-30]];
  const inTriangle = [5 / 11, 8 / 11, 9 / 11];

  const graph = graphOf(6, stiff);
  const { trees, notes } = await sample(graph, { trees: 600 });
  assert.match(notes[0], /600 of the trees came from edge swaps/);
  assert.ok(worstDeviation(trees, stiff, [...inTriangle, ...inTriangle, 1 / 4, 3 / 4]) < CHANCE);

  const partOf = Int32Array.of(0, 0, 0, 1, 1, 1);
  const split = await sample(graph, { trees: 3, sampler: 'partitioned' }, { workers: 2, partOf });
  assert.deepEqual(split.trees, trees.slice(0, 3));
});

test('weights spread evenly over 24 orders of magnitude, and a long path, give valid trees', async () => {
  const spread = graphOf(
    900,
    gridEdges(30, (i) => 10 ** (24 * uniform(2, i, 0) - 12)),
  );
  const alone = await sample(spread, { trees: 2 });
  assertSpanning(spread, alone.trees, 1);
  assert.deepEqual((await sample(spread, { trees: 2 }, { workers: 2 })).trees, alone.trees);

  const path = graphOf(
    50_000,
    range(49_999).map((v) => [v, v + 1]),
  );
  assertSpanning(path, (await sample(path, { trees: 1 })).trees, 1);
});

test('tree homophily rises with the weight of same-label edges, to its limit', async () => {
  const labels = (...values) => ({
    kind: 'classes',
    names: ['a', 'b'],
    values: Int32Array.from(values),
  });
  const triangle = graphOf(3, [
    [0, 1, 4],
    [1, 2, 1],
    [2, 0, 1],
  ]);
  const { metrics } = await sample(
    triangle,
    { trees: 4000 },
    { data: { labels: labels(0, 0, 1) } },
  );
  assert.equal(metrics.graphHomophily, 1 / 3);
  assert.ok(Math.abs(metrics.treeHomophily - 4 / 9) < 0.012);

  // Four stripes are four same-label components, so at best 3 of the 15 edges join two labels.
  const stripe = (node) => (node >> 2) % 2;
  const striped = graphOf(
    16,
    edges.map(([u, v]) => [u, v, stripe(u) === stripe(v) ? 1e9 : 1]),
  );
  const limit = await sample(
    striped,
    { trees: 20 },
    { data: { labels: labels(...range(16).map(stripe)) } },
  );
  assert.equal(limit.metrics.treeHomophily, 12 / 15);
});

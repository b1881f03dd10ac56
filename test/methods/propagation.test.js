import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMethod } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  dot,
  mapEntries,
  multiply,
  randomFeatures,
  range,
  sum,
  toRows,
  transposed,
} from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';

const inverse = (x) => (x > 0 ? 1 / x : 0);

/** @param a - a[i][j] is the weight with which i gathers from j */
function densePropagation(a, x, options) {
  const { hops = 2, normalisation = 'symmetric', selfLoops = true, teleport = 0 } = options;
  const looped = mapEntries(a, (weight, i, j) => (selfLoops && i === j ? weight || 1 : weight));
  const gathered = looped.map(sum);
  const sent = transposed(looped).map(sum);
  const scale = {
    symmetric: (i, j) => inverse(Math.sqrt(gathered[i] * gathered[j])),
    receiver: (i) => inverse(gathered[i]),
    sender: (_, j) => inverse(sent[j]),
    none: () => 1,
  }[normalisation];

  const operator = mapEntries(looped, (weight, i, j) => weight * scale(i, j));
  const hop = (z) =>
    mapEntries(multiply(operator, z), (value, i, j) => (1 - teleport) * value + teleport * x[i][j]);
  return range(hops).reduce(hop, x);
}

test('propagate equals the dense product, with the same bits on 1, 2, 3 and 8 workers', async () => {
  const graph = awkwardGraph(200);
  const features = randomFeatures(200, 19);
  const expected = densePropagation(adjacencyMatrix(graph), toRows(features.values, 19), {});

  const alone = await runMethod('propagate', { graph, features });
  assertClose(alone.embeddings, expected);
  for (const workers of [2, 3, 8]) {
    const { embeddings } = await runMethod('propagate', { graph, features }, { workers });
    assert.deepEqual(embeddings, alone.embeddings);
  }
});

test('propagate honours normalisation, direction, self-loops and teleport', async () => {
  const graph = awkwardGraph(40, { directed: true, weighted: true });
  const features = randomFeatures(40, 5);
  const views = { out: adjacencyMatrix(graph), in: transposed(adjacencyMatrix(graph)) };

  for (const normalisation of ['symmetric', 'receiver', 'sender', 'none']) {
    for (const [direction, a] of Object.entries(views)) {
      for (const extra of [{ hops: 3, teleport: 0.2 }, { selfLoops: false }, { hops: 0 }]) {
        const options = { normalisation, direction, ...extra };
        const run = await runMethod('propagate', { graph, features }, { workers: 3, options });
        const expected = densePropagation(a, toRows(features.values, 5), options);
        assertClose(run.embeddings, expected, 1e-5, JSON.stringify(options));
      }
    }
  }
});

test('propagate works with more workers than nodes, and with no edges', async () => {
  for (const edges of [[[0, 1]], []]) {
    const graph = graphOf(3, edges);
    const features = randomFeatures(3, 2);
    const { embeddings } = await runMethod('propagate', { graph, features }, { workers: 8 });
    assertClose(
      embeddings,
      densePropagation(adjacencyMatrix(graph), toRows(features.values, 2), {}),
    );
  }
});

test('propagate refuses to write a result that has overflowed', async () => {
  const data = { graph: awkwardGraph(40), features: randomFeatures(40, 2) };
  const options = { hops: 100, normalisation: 'none' };
  await assert.rejects(runMethod('propagate', data, { options }), /overflowed/);
});

test('propagate averages a hub of 100,000 leaves accurately', async () => {
  const leaves = 100_000;
  const graph = graphOf(
    leaves + 1,
    range(leaves).map((leaf) => [0, leaf + 1]),
  );
  const features = randomFeatures(leaves + 1, 1);
  features.values = features.values.map(Math.abs);

  const options = { hops: 1, normalisation: 'receiver' };
  const { embeddings } = await runMethod('propagate', { graph, features }, { workers: 2, options });
  assertClose([embeddings[0]], [sum(features.values) / (leaves + 1)]);
});

test('fastrp sums the unit rows of the mean operator applied to its projection', async () => {
  const graph = awkwardGraph(60, { weighted: true });
  const a = adjacencyMatrix(graph);
  const run = (options, workers) =>
    runMethod('fastrp', { graph }, { workers, options: { dimensions: 37, ...options } });

  const own = await run({ weights: [0], selfWeight: 1 }, 1);
  const r = mapEntries(toRows(own.embeddings, 37), (x, i) => Math.sign(x) / (sum(a[i]) || 1));
  const unit = (x) => mapEntries(x, (value, i) => value * inverse(Math.hypot(...x[i])));
  const term = (hops) =>
    unit(densePropagation(a, r, { hops, normalisation: 'receiver', selfLoops: false }));
  const [zero, one, three] = [0, 1, 3].map(term);
  const expected = mapEntries(zero, (x, i, j) => 0.5 * x + one[i][j] + 2 * three[i][j]);

  for (const workers of [1, 2, 3, 8]) {
    const options = { weights: [1, 0, 2], selfWeight: 0.5, degreePower: -1 };
    assertClose((await run(options, workers)).embeddings, expected);
  }
});

test('fastrp puts a clique together and two cliques apart, and follows the seed', async () => {
  const pairs = range(10).flatMap((i) => range(i).map((j) => [i, j]));
  const graph = graphOf(20, [...pairs, ...pairs.map(([i, j]) => [i + 10, j + 10]), [0, 10]]);

  const { embeddings } = await runMethod('fastrp', { graph });
  const rows = toRows(embeddings, 128);
  const cosine = (i, j) => dot(rows[i], rows[j]) / Math.hypot(...rows[i]) / Math.hypot(...rows[j]);
  assert.ok(cosine(3, 4) > 0.95 && Math.abs(cosine(3, 14)) < 0.3);

  const reseeded = await runMethod('fastrp', { graph }, { seed: 2 });
  assert.notDeepEqual(reseeded.embeddings, embeddings);
});

test('bfloat16 halos keep three digits, at an odd width too', async () => {
  const data = { graph: awkwardGraph(200), features: randomFeatures(200, 19) };
  const run = (halo) => runMethod('propagate', data, { workers: 3, options: { halo } });
  const [exact, halved] = [await run('float32'), await run('bfloat16')];

  assert.notDeepEqual(halved.embeddings, exact.embeddings);
  assertClose(halved.embeddings, exact.embeddings, 2 ** -8);
});

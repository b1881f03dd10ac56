import assert from 'node:assert/strict';
import { test } from 'node:test';
import { holdOutEdges, linkAuc } from '../../bench/support/link-prediction.js';
import { uniform } from '../../dist/graph/random.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { adjacencyMatrix, assertClose, range, sum, toRows } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';

/** `each` walks from every node, as rows of node ids. */
async function walks(graph, options, workers) {
  const body = ({ graph, cluster }, { Walker }, options) => {
    const ids = cluster.concatenate(graph.globalIds);
    const origins = new Int32Array(options.each * ids.length).map((_, i) =>
      ids.indexOf(i % ids.length),
    );
    return new Walker(graph, options).walk(origins, 5).map((slot) => ids[slot] ?? -1);
  };
  return toRows((await onWorkers(workers, { graph }, body, options)).value, options.length);
}

test('walks take each step with the chance that p, q and the weights give it', async () => {
  for (const [directed, p, q] of [
    [false, 1, 1],
    [false, 0.25, 4],
    [true, 3, 0.4],
  ]) {
    const graph = awkwardGraph(10, { weighted: p !== 1, directed });
    const a = adjacencyMatrix(graph);
    const counts = new Map();
    for (const walk of await walks(graph, { p, q, length: 6, each: 1500 }, 1)) {
      for (let i = 2; i < 6 && walk[i] >= 0; i++) {
        const key = 10 * walk[i - 2] + walk[i - 1];
        if (!counts.has(key)) counts.set(key, new Array(10).fill(0));
        counts.get(key)[walk[i]]++;
      }
    }

    assert.ok(counts.size > 10);
    for (const [key, seen] of counts) {
      const [previous, current] = [Math.floor(key / 10), key % 10];
      const bias = (next) => (next === previous ? 1 / p : a[previous][next] ? 1 : 1 / q);
      const weights = a[current].map((weight, next) => weight * bias(next));
      seen.forEach((count, next) => {
        const expected = (sum(seen) * weights[next]) / sum(weights);
        assert.ok(
          Math.abs(count - expected) <= 4.5 * Math.sqrt(expected),
          `${count} for ${expected}`,
        );
      });
    }
  }
});

test('walks cross shards unchanged, and end only at dead ends', async () => {
  const graph = awkwardGraph(60, { weighted: true, directed: true });
  const options = { p: 2, q: 0.5, length: 12, each: 5 };
  const alone = await walks(graph, options, 1);
  assert.deepEqual(await walks(graph, options, 4), alone);

  const a = adjacencyMatrix(graph);
  for (const walk of alone) {
    walk.slice(1).forEach((next, i) => {
      assert.ok(next >= 0 ? a[walk[i]][next] > 0 : walk[i] < 0 || sum(a[walk[i]]) === 0);
    });
  }
});

test('node2vec gives the same vectors on any workers, even more workers than columns', async () => {
  const data = { graph: awkwardGraph(80, { directed: true }) };
  for (const options of [
    { dimensions: 16, q: 2 },
    { dimensions: 2, direction: 'out' },
  ]) {
    const alone = await runMethod('node2vec', data, { options });
    assertClose(
      (await runMethod('node2vec', data, { options, workers: 3 })).embeddings,
      alone.embeddings,
      1e-3,
    );
  }
});

test('node2vec ranks hidden edges above random pairs', async () => {
  const member = (edge, end) => 20 * (edge % 30) + Math.floor(20 * uniform(1, edge, end));
  const edges = range(2400).map((edge) => [member(edge, 0), member(edge, 1)]);
  const split = holdOutEdges(graphOf(600, edges), 0.2);

  const { embeddings } = await runMethod(
    'node2vec',
    { graph: split.graph },
    { options: { dimensions: 32 } },
  );
  assert.ok(linkAuc(split, embeddings, 32).product > 0.95);
});

test('node2vec stays bounded on a star, whose hub is half of every walk', async () => {
  const star = graphOf(
    1000,
    range(999).map((leaf) => [0, leaf + 1]),
  );
  const options = { dimensions: 8, learningRate: 0.2 };
  const { embeddings } = await runMethod('node2vec', { graph: star }, { options });
  assert.ok(
    embeddings.every((x) => Math.abs(x) < 20),
    `${Math.max(...embeddings.map(Math.abs))}`,
  );
});

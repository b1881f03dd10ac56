import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  dot,
  mapEntries,
  matrix,
  multiply,
  randomValues,
  range,
  sum,
  toRows,
} from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const dropouts = { dropout: 0.1, inputDropout: 0.1, attentionDropout: 0.1, valueDropout: 0.1 };
testTrainedMethod('gat', { dimensions: 12, heads: 3, ...dropouts }, [{ layers: 3, heads: 4 }]);

testTrainedMethod(
  'stagnn',
  { dimensions: 12, heads: 2, hops: 2, dropout: 0.1, learningRate: 0.03 },
  [
    { hopSum: 'sum', gate: 'none', eigenvectors: 0 },
    { hopSum: 'concatenate', gate: 'linear', heads: 5 },
    { hopSum: 'attention', global: true },
    { hops: 0, global: true },
  ],
);

/** Every hop's subtree attention in node order, for q, k and v given as rows of all nodes. */
async function subtree(workers, graph, qkv, hops) {
  const body = ({ graph }, { tf, subtreeAttention, adjacency }, input) => {
    const own = (rows) =>
      tf.tensor2d(
        [...graph.globalIds].flatMap((id) => rows[id]),
        [graph.rows, rows[0].length],
      );
    const levels = subtreeAttention(adjacency(graph, 'sender'), input.qkv.map(own), input.hops, 0);
    return levels.map((level) => level.dataSync().slice());
  };
  const { inNodeOrder } = await onWorkers(workers, { graph }, body, { qkv, hops });
  return range(hops).map((hop) => inNodeOrder((levels) => levels[hop]));
}

const ring = graphOf(
  15,
  range(15).flatMap((i) => [
    [i, (i + 1) % 15, 1 + (i % 3)],
    [i, (4 * i + 2) % 15, 1],
  ]),
);
const [q, k] = [1, 2].map((seed) => toRows(randomValues(15 * 4, seed).map(Math.exp), 4));
const v = toRows(randomValues(15 * 3, 3), 3);

const degrees = adjacencyMatrix(ring).map(sum);
const walk = mapEntries(adjacencyMatrix(ring), (weight, _, j) => weight / degrees[j]);

function denseAttention(mask) {
  const weights = mapEntries(mask, (value, i, j) => value * dot(q[i], k[j]));
  return mapEntries(multiply(weights, v), (value, i) => value / sum(weights[i]));
}

test('subtree attention in linear form equals its dense definition, on any workers', async () => {
  const powers = [walk, multiply(walk, walk), multiply(walk, multiply(walk, walk))];
  for (const workers of [1, 3]) {
    const levels = await subtree(workers, ring, [q, k, v], 3);
    for (const hop of range(3)) assertClose(levels[hop], denseAttention(powers[hop]));
  }
});

test('subtree attention keeps constant values constant', async () => {
  const constant = matrix(15, 2, (_, j) => 3 + j);
  for (const level of await subtree(2, ring, [q, k, constant], 3)) assertClose(level, constant);
});

test('subtree attention tends to attention over all nodes', async () => {
  const levels = await subtree(1, ring, [q, k, v], 80);
  const everyone = denseAttention(matrix(15, 15, () => 1));
  assertClose(levels.at(-1), everyone, 1e-4);
  assert.throws(() => assertClose(levels[0], everyone, 0.1));
});

test("subtree attention divides by the sender's degree", async () => {
  const graph = graphOf(4, [
    [0, 1],
    [0, 2],
    [1, 2],
    [2, 3],
  ]);
  const ones = matrix(4, 1, () => 1);
  const levels = await subtree(2, graph, [ones, ones, matrix(4, 1, (i) => i + 1)], 60);
  assertClose(levels[0], [2.4, 1.8, 2.75, 3]);
  assertClose(levels.at(-1), [2.5, 2.5, 2.5, 2.5]);
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, matrix, range, toRows } from '../support/matrices.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const small = { dimensions: 12, dropout: 0.2, inputDropout: 0.1 };

testTrainedMethod('gcn', small, [
  { layers: 4, norm: 'layer', residual: true, optimiser: 'adamw' },
  { direction: 'in', features: 'identity' },
]);
testTrainedMethod('sage', { ...small, layers: 3, inputDropout: 0 });
testTrainedMethod('appnp', { ...small, hops: 4 });
testTrainedMethod('ordered-gnn', { dimensions: 12, layers: 3, dropout: 0.1, learningRate: 0.02 }, [
  { gating: 'ordered', tied: true, inputLayers: 2, direction: 'in' },
  { gating: 'simple', chunk: 3, selfLoops: false },
  { gating: 'none' },
]);

/** Ordered GNN's rounds with no LayerNorm or dropout, on scores of the given spread. */
function orderedRounds({ graph }, { tf, nextGates, gatedMix, adjacency, randomBlock }, spread) {
  const mean = adjacency(graph.withSelfLoops(), 'receiver');
  let h = randomBlock(graph.globalIds, 8, 1);
  let gates = tf.zeros([graph.rows, 4]);

  const rounds = [{ h, gates }];
  for (let layer = 1; layer <= 3; layer++) {
    const scores = tf.mul(randomBlock(graph.globalIds, 4, 10 + layer), spread);
    gates = nextGates('softor', gates, scores);
    h = gatedMix(gates, h, mean.apply(h));
    rounds.push({ h, gates, scores });
  }
  return rounds.map((round) =>
    Object.fromEntries(Object.entries(round).map(([name, x]) => [name, x.dataSync().slice()])),
  );
}

test('ordered gates fall along the channels, rise with depth and equal 1 − Π(1 − ĝ)', async () => {
  const { value: rounds } = await onWorkers(1, learningTask(), orderedRounds, 2);
  let shut = matrix(90, 4, () => 1);

  for (const layer of [1, 2, 3]) {
    const weights = toRows(rounds[layer].scores.map(Math.exp), 4);
    const tail = (row, from) => row.slice(from).reduce((a, b) => a + b);
    shut = matrix(90, 4, (i, l) => shut[i][l] * (1 - tail(weights[i], l) / tail(weights[i], 0)));

    const { gates } = rounds[layer];
    assertClose(
      gates,
      shut.flat().map((value) => 1 - value),
    );
    gates.forEach((gate, at) => {
      assert.ok(gate >= rounds[layer - 1].gates[at] - 1e-6 && gate <= 1 + 1e-6);
      assert.ok(at % 4 === 0 || gate <= gates[at - 1] + 1e-6);
    });
  }
});

test('ordered gates with zero weights are 1 − (l / G)^k', async () => {
  const { value: rounds } = await onWorkers(1, learningTask(), orderedRounds, 0);
  assertClose(rounds[2].gates.subarray(0, 4), [1, 15 / 16, 3 / 4, 7 / 16]);
});

test('ordered rounds keep the first chunk, and every channel within its first range', async () => {
  const { inNodeOrder } = await onWorkers(3, learningTask(), orderedRounds, 2);
  const [first, last] = [0, 3].map((layer) =>
    toRows(
      inNodeOrder((rounds) => rounds[layer].h),
      8,
    ),
  );
  const channel = (rows, c) => rows.map((row) => row[c]);

  for (const c of range(8)) {
    if (c < 2) assertClose(channel(last, c), channel(first, c));
    assert.ok(Math.max(...channel(last, c)) <= Math.max(...channel(first, c)) + 1e-5);
    assert.ok(Math.min(...channel(last, c)) >= Math.min(...channel(first, c)) - 1e-5);
  }
  assert.notDeepEqual(channel(last, 7), channel(first, 7));
});

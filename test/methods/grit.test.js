import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { hopDistances } from '../../dist/graph/measures/distances.js';
import { withVocabulary } from '../support/collections.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, dot, matrix, multiply, range, sum, toRows } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { assertSameOnAnyWorkers } from '../support/trained-methods.js';

/** Two rings of ten, joined by spokes; the inner one skips. */
const petersen = (skip) =>
  graphOf(
    20,
    range(10).flatMap((i) => [
      [i, (i + 1) % 10],
      [i, 10 + i],
      [10 + i, 10 + ((i + skip) % 10)],
    ]),
  );

test('walks on pairs are those of a path, and begin at the distance', () => {
  const path = toRows(
    pairEncoding(
      graphOf(3, [
        [0, 1],
        [1, 2],
      ]),
      'walk',
      3,
    ),
    3,
  );
  assert.deepEqual(
    [path[1], path[3], path[2]],
    [
      [0, 1, 0],
      [0, 0.5, 0],
      [0, 0, 0.5],
    ],
  );

  const firsts = toRows(pairEncoding(petersen(2), 'walk', 6), 6).map((walks) =>
    walks.findIndex(Boolean),
  );
  assert.deepEqual(firsts, [...hopDistances(petersen(2))]);
});

test('five steps reach every pair of the dodecahedron, and miss 200 of the Desargues graph', () => {
  const zeros = (skip) =>
    toRows(pairEncoding(petersen(skip), 'walk', 6), 6).filter((walks) => walks[5] === 0).length;
  assert.deepEqual([zeros(2), zeros(3)], [0, 200]);
});

test('the ZINC model has the published 473,473 parameters, 46,656 in each layer', async () => {
  const count = async (layers) =>
    (
      await runMethod('grit', withVocabulary(21, 4), {
        preset: 'zinc',
        options: { layers, epochs: 1 },
      })
    ).metrics.parameters;
  assert.deepEqual([await count(10), await count(9)], [473_473, 473_473 - 46_656]);
});

test('attention and the pair states equal a dense reference, fused or composed', async () => {
  const body = (
    { graph },
    { kernels, Parameters, WholeGraph, gritFrame, gritAttention, randomBlock },
    composed,
  ) => {
    const [sizes, parameters, { fused }] = [
      { dimensions: 4, heads: 2 },
      new Parameters(1, ''),
      kernels,
    ];
    const attention = gritAttention(
      gritFrame(graph, new WholeGraph(graph).pairs, sizes),
      parameters,
      sizes,
    );
    const [x, e] = [3, 9].map((rows) =>
      randomBlock(
        new Int32Array(rows).map((_, i) => i),
        4,
        rows,
      ),
    );
    if (composed) kernels.fused = undefined;
    const [g, a] = attention(x, e);
    kernels.fused = fused;

    const weights = Object.fromEntries(
      parameters.all.map(({ name, variable }) => [name, variable.arraySync()]),
    );
    return {
      weights,
      ...Object.fromEntries(
        Object.entries({ x, e, g, a }).map(([name, each]) => [name, each.arraySync()]),
      ),
    };
  };

  for (const composed of [false, true]) {
    const { weights, x, e, g, a } = (
      await onWorkers(1, { graph: graphOf(3, [[0, 1]]) }, body, composed)
    ).value;
    const [q, k, terms] = [
      multiply(x, weights['query.weight']),
      multiply(x, weights['key.weight']),
      multiply(e, weights['terms.weight']),
    ];
    const states = matrix(9, 4, (pair, c) => {
      const t = (q[Math.floor(pair / 3)][c] + k[pair % 3][c]) * terms[pair][c];
      return Math.max(0, t / Math.sqrt(Math.abs(t) + 0.01) + terms[pair][4 + c]);
    });
    const raised = matrix(9, 2, (pair, h) =>
      Math.exp(dot(states[pair].slice(2 * h, 2 * h + 2), weights.score.flat().slice(2 * h))),
    );
    const expected = matrix(
      9,
      2,
      (pair, h) => raised[pair][h] / sum(range(3).map((j) => raised[pair - (pair % 3) + j][h])),
    );

    assertClose(g.flat(), states.flat(), 1e-4);
    assertClose(a.flat(), expected.flat(), 1e-4);
  }
});

test("the pair update's gradient matches finite differences", () =>
  assertGradients(
    2,
    { graph: awkwardGraph(12) },
    ({ tf, graph, inputs, rows, withHalo, gatherRows, pairUpdate }) => {
      inputs(rows(3), rows(3), rows(6));
      // The square root is kept away from zero, where its slope changes too fast for differences.
      const positive = (x) => tf.add(tf.square(x), 0.5);
      const signs = tf.tensor2d([[1, -0.2, 1, 1, 3, -0.5]]);
      return ([a, b, terms]) =>
        pairUpdate(
          graph.pattern,
          positive(a),
          withHalo(graph, positive(b)),
          gatherRows(tf.mul(positive(terms), signs), graph.pattern.arcRows),
        );
    },
  ));

test('layer norm would erase a scale by degree, which batch norm keeps', async () => {
  const body = ({ graph }, { tf, norm, Parameters, Pass }) =>
    ['layer', 'batch'].map((kind) => {
      const x = tf.tensor2d([
        [10, 30, 20],
        [20, 60, 40],
      ]);
      return norm(kind, new Parameters(1, ''), 3)(x, new Pass(graph, { key: 1 })).arraySync();
    });
  const [layer, batch] = (await onWorkers(1, { graph: graphOf(2, []) }, body)).value;
  assertClose(layer[0], layer[1]);
  assertClose(batch.flat(), [-1, -1, -1, 1, 1, 1]);
});

for (const attention of ['sparse', 'dense']) {
  test(`${attention} attention on one graph agrees across workers`, async () => {
    const sizes = { layers: 2, dimensions: 8, heads: 2, steps: 4 };
    const options = { ...sizes, attention, attentionDropout: 0.2, learningRate: 1e-4 };
    // Even with its slope bounded, the signed square root magnifies rounding.
    await assertSameOnAnyWorkers('grit', learningTask({ nodes: 36 }), options, 5e-4);
  });
}

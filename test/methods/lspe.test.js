import assert from 'node:assert/strict';
import { test } from 'node:test';
import { smallSpectrum } from '../../dist/engine/encodings/small-spectra.js';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { walkKernel } from '../../dist/methods/positional/lspe-attention.js';
import { withVocabulary } from '../support/collections.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  range,
  sum,
  toRows,
} from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { CSL_SKIPS, circulantEdges, powersOf } from '../support/spectra.js';
import { assertSameOnAnyWorkers } from '../support/trained-methods.js';

const returnsOf = (graph, steps) =>
  toRows(pairEncoding(graph, 'walk', steps + 1), steps + 1)
    .filter((_, pair) => pair % (graph.nodes + 1) === 0)
    .map((row) => row.slice(1));

const DECALIN = graphOf(10, [...circulantEdges(10, [1]), [0, 5]]);
const BICYCLOPENTYL = graphOf(10, [
  ...circulantEdges(5, [1]),
  ...circulantEdges(5, [1], 5),
  [0, 5],
]);

test('return chances have their closed forms on circulants', () => {
  const [a, b] = [2, 3].map((skip) => returnsOf(graphOf(11, circulantEdges(11, [1, skip])), 4)[0]);
  assertClose([...a, ...b], [0, 1 / 4, 3 / 32, 9 / 64, 0, 1 / 4, 0, 11 / 64]);
});

test('they first separate decalin from bicyclopentyl at five steps, and the CSL classes at eight', () => {
  const firstApart = (graphs) =>
    range(12).find(
      (steps) =>
        new Set(
          graphs.map((graph) =>
            returnsOf(graph, steps)
              .map((row) => row.map((x) => x.toFixed(6)).join())
              .sort()
              .join(' '),
          ),
        ).size === graphs.length,
    );
  assert.equal(firstApart([DECALIN, BICYCLOPENTYL]), 5);
  assert.equal(firstApart(CSL_SKIPS.map((skip) => graphOf(41, circulantEdges(41, [1, skip])))), 8);
});

test('the positional loss of eigenvectors is their mean eigenvalue, on any workers', async () => {
  const rows = toRows(smallSpectrum(DECALIN, 3), 6);
  const body = ({ graph, cluster }, { tf, WholeGraph, positionLoss }, all) => {
    const p = tf.tensor2d(
      [...graph.globalIds].flatMap((node) => all[node].slice(0, 3)),
      [graph.rows, 3],
    );
    const loss = positionLoss(new WholeGraph(graph), 3, 0.5);
    return [p, tf.mul(p, 2)].map((each) => cluster.sum(loss(each).dataSync()[0]));
  };
  const mean = sum(rows[0].slice(3)) / 3;
  assertClose((await onWorkers(2, { graph: DECALIN }, body, rows)).value, [
    mean,
    4 * mean + 0.5 * 9,
  ]);
});

test('the ZINC model has the published 522,870 parameters', async () => {
  const { metrics } = await runMethod('lspe', withVocabulary(28, 4), {
    preset: 'zinc',
    options: { epochs: 1 },
  });
  assert.equal(metrics.parameters, 522_870);
});

test("GraphiT's kernel is a power of the dense I − β L", () => {
  const a = adjacencyMatrix(DECALIN);
  const step = mapEntries(
    a,
    (edge, i, j) => 0.75 * Number(i === j) + (0.25 * edge) / Math.sqrt(sum(a[i]) * sum(a[j])),
  );
  assertClose(walkKernel(DECALIN), powersOf(step, 16)[16].flat());
});

test("the maximum over a node's messages is right, and so is its gradient", async () => {
  const body = ({ graph }, { tf, maxOverArcs }) =>
    maxOverArcs(
      graph,
      tf.tensor2d([
        [1, -5],
        [3, -5],
        [2, 2],
        [-4, 0],
      ]),
    ).arraySync();
  const { value } = await onWorkers(
    1,
    {
      graph: graphOf(4, [
        [0, 1],
        [0, 2],
      ]),
    },
    body,
  );
  assert.deepEqual(value, [
    [3, -5],
    [2, 2],
    [-4, 0],
    [0, 0],
  ]);

  await assertGradients(
    2,
    { graph: awkwardGraph(12) },
    ({ graph, inputs, rows, atSenders, maxOverArcs }) => {
      inputs(rows(3));
      return ([x]) => maxOverArcs(graph, atSenders(graph, x));
    },
  );
});

for (const variant of ['gated', 'pna', 'san', 'graphit']) {
  test(`${variant} layers on one graph agree across workers, with the positional loss`, () =>
    assertSameOnAnyWorkers('lspe', learningTask({ nodes: 36 }), {
      variant,
      layers: 2,
      dimensions: 8,
      steps: 3,
      positionLoss: 0.5,
      dropout: 0.2,
      learningRate: 1e-4,
    }));
}

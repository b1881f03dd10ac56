import assert from 'node:assert/strict';
import { test } from 'node:test';
import { smallSpectrum } from '../../dist/engine/encodings/small-spectra.js';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { tokenGraph } from '../../dist/methods/graph-transformers/gdt-tokens.js';
import { collectionOf, markedPaths } from '../support/collections.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, range, sum, toRows } from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';
import { circulantEdges } from '../support/spectra.js';
import { assertSameOnAnyWorkers } from '../support/trained-methods.js';

const HEXAGON = circulantEdges(6, [1]);
const TRIANGLES = [...circulantEdges(3, [1]), ...circulantEdges(3, [1], 3)];
const [{ nodes, edges }] = markedPaths(5).slice(4);

test('with no queries, a neighbour weighs e^b / (degree e^b + tokens − degree)', async () => {
  const body = ({ graph }, { tf, Parameters, Pass, WholeGraph, biasedAttention, scatterRows }) => {
    const [members, parameters, size] = [new WholeGraph(graph), new Parameters(1, ''), graph.nodes];
    const attention = biasedAttention(members.pairs, parameters, { dimensions: size, heads: 1 });
    const identity = tf.tensor2d(
      new Float32Array(size ** 2).map((_, at) => at % (size + 1) === 0),
      [size, size],
    );
    for (const { name, variable } of parameters.all)
      variable.assign(/(value|output).weight/.test(name) ? identity : tf.zerosLike(variable));

    const bias = scatterRows(
      tf.fill([graph.pattern.arcs, 1], 1.5),
      members.pairOfArcs(graph),
      size ** 2,
    );
    return attention(identity, bias, new Pass(graph)).arraySync();
  };
  const graph = graphOf(nodes, edges);
  const expected = adjacencyMatrix(graph).map((row) =>
    row.map((edge) => Math.exp(1.5 * edge) / (sum(row) * Math.exp(1.5) + nodes - sum(row))),
  );
  assertClose((await onWorkers(1, { graph }, body)).value.flat(), expected.flat());
});

test('a hexagon and two triangles are alike with no encoding, and differ in their returns', async () => {
  const returns = [HEXAGON, TRIANGLES].map((each) => pairEncoding(graphOf(6, each), 'walk', 4)[3]);
  assert.deepEqual(returns, [0, 0.25]);

  const data = collectionOf(
    [HEXAGON, TRIANGLES].map((each, target) => ({ nodes: 6, edges: each, target, role: 1 })),
  );
  const gap = async (positions) => {
    const [a, b] = toRows(
      (await runMethod('gdt', data, { options: { positions, epochs: 2 } })).embeddings,
      64,
    );
    return Math.hypot(...a.map((value, i) => value - b[i]));
  };
  assert.ok((await gap('none')) < 1e-4);
  for (const positions of ['rwse', 'rrwp']) assert.ok((await gap(positions)) > 1e-2, positions);
});

test('all the eigenpairs give the return chances', () => {
  const graph = graphOf(nodes, edges);
  const walks = toRows(pairEncoding(graph, 'walk', 5), 5);
  const degrees = adjacencyMatrix(graph).map(sum);

  toRows(smallSpectrum(graph, nodes), 2 * nodes).forEach((row, i) => {
    const power = (t) =>
      degrees[i] / sum(degrees) +
      sum(range(nodes).map((j) => (1 - row[nodes + j]) ** t * row[j] ** 2));
    assertClose(range(5).map(power), walks[i * nodes + i]);
  });
});

test("SPE ignores the eigenvectors' signs, and LPE does not", async () => {
  const body = (context, { tf, Collection, Parameters, Pass, positionsOf }, graph) =>
    ['spe', 'lpe'].map((positions) => {
      const parameters = new Parameters(1, '');
      const [plain, flipped] = [1, -1].map((sign) => {
        const batch = new Collection(graph, new Int32Array(graph.nodes), 1).batch(Int32Array.of(0));
        const joined = batch.joined.bind(batch);
        batch.joined = (...args) =>
          tf.mul(joined(...args), tf.tensor2d([[sign, 1, sign, 1, 1, 1]]));

        const options = { positions, steps: 3, dimensions: 8, heads: 1 };
        return positionsOf(
          { context, graph: batch.graph, batch },
          {},
          parameters,
          options,
        ).absolute(new Pass(batch.graph));
      });
      return tf.max(tf.abs(tf.sub(plain, flipped))).dataSync()[0];
    });
  const graph = graphOf(nodes, edges);
  const [spe, lpe] = (await onWorkers(1, { graph }, body, graph)).value;
  assert.ok(spe < 1e-5 && lpe > 1e-2, `${spe} and ${lpe}`);
});

test('an edge token touches its ends and the edges that share one', () => {
  assert.deepEqual(
    adjacencyMatrix(
      tokenGraph(
        graphOf(3, [
          [0, 1],
          [1, 2],
        ]),
      ),
    ),
    [
      [0, 0, 0, 1, 0],
      [0, 0, 0, 1, 1],
      [0, 0, 0, 0, 1],
      [1, 1, 0, 0, 1],
      [0, 1, 1, 1, 0],
    ],
  );
});

for (const positions of ['rrwp', 'lpe']) {
  test(`local attention on one graph, with ${positions}, agrees across workers`, () =>
    assertSameOnAnyWorkers('gdt', learningTask({ nodes: 36 }), {
      positions,
      layers: 2,
      dimensions: 8,
      steps: 3,
      dropout: 0.2,
    }));
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { hopDistances } from '../../dist/graph/measures/distances.js';
import { collectionOf, markedPaths, relabelled } from '../support/collections.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { adjacencyMatrix, assertClose, range, sum, toRows } from '../support/matrices.js';
import { modelOf, startFrom } from '../support/models.js';
import { graphOf } from '../support/sample-graphs.js';
import { circulantEdges } from '../support/spectra.js';

const losses = ({ progress }) => progress.flatMap(({ metrics }) => metrics?.loss ?? []);

/** The least code of the edges over all numberings that put the nodes in order of degree. */
function canonical(nodes, edges) {
  const degrees = range(nodes).map((node) => edges.flat().filter((end) => end === node).length);
  const sorted = degrees.toSorted();
  const least = (places) => {
    if (places.length === nodes)
      return sum(
        edges.map(
          ([u, v]) =>
            2 ** (nodes * Math.min(places[u], places[v]) + Math.max(places[u], places[v])),
        ),
      );
    const free = range(nodes).filter(
      (place) => sorted[place] === degrees[places.length] && !places.includes(place),
    );
    return Math.min(...free.map((place) => least([...places, place])));
  };
  return least([]);
}

/** Every connected graph has a node whose removal leaves it connected. */
function connectedGraphs(nodes) {
  if (nodes === 1) return [[]];
  const grown = connectedGraphs(nodes - 1).flatMap((edges) =>
    range(2 ** (nodes - 1) - 1).map((i) => [
      ...edges,
      ...range(nodes - 1)
        .filter((node) => ((i + 1) >> node) & 1)
        .map((node) => [node, nodes - 1]),
    ]),
  );
  return [...new Map(grown.map((edges) => [canonical(nodes, edges), edges])).values()];
}

/** Pairs of graphs that colour refinement leaves alike, given a label for each pair of nodes. */
function undistinguished(graphs, labelsOf) {
  const numbers = new Map();
  const numberOf = (text) => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
  const marks = graphs.map((graph) => {
    const labels = toRows(labelsOf(graph).map(numberOf), graph.nodes);
    let colours = labels.map(() => 0);
    for (const _ of range(7))
      colours = labels.map((row, v) =>
        numberOf(`${colours[v]} ${row.map((label, u) => `${colours[u]}:${label}`).sort()}`),
      );
    return String(colours.sort());
  });
  return sum(marks.map((mark, i) => marks.slice(0, i).filter((other) => other === mark).length));
}

const walks = (graph) =>
  toRows(pairEncoding(graph, 'walk', 8), 8).map((row) =>
    row.map((x) => (x + 1e-7 * Math.PI).toFixed(5)).join(),
  );

const options = {
  layers: 1,
  width: 16,
  dimensions: 8,
  partSize: 16,
  batchSize: 8,
  epochs: 12,
  learningRate: 0.01,
};
const rings = range(12).map((id) => ({
  nodes: 6 + (id % 4),
  edges: circulantEdges(6 + (id % 4), [1, 2]),
  target: 'ring',
}));
const paths = markedPaths(12).map(({ nodes, edges }) => ({ nodes, edges, target: 'path' }));
const data = collectionOf([...rings, ...paths]);
const pretrained = await runMethod('gfse', data, { options });

test('walks tell all connected graphs of up to seven nodes apart, unlike edges or distances', () => {
  const counts = [5, 6, 7].map((nodes) => {
    const graphs = connectedGraphs(nodes).map((edges) => graphOf(nodes, edges));
    const others = [
      (graph) => adjacencyMatrix(graph).flat().map(String),
      (graph) => Array.from(hopDistances(graph), String),
    ];
    return [
      graphs.length,
      ...[walks, ...others].map((labelsOf) => undistinguished(graphs, labelsOf)),
    ];
  });
  assert.deepEqual(counts, [
    [21, 0, 0, 0],
    [112, 0, 3, 2],
    [853, 0, 17, 12],
  ]);
});

test('they cannot tell the Shrikhande graph from the rook graph', () => {
  const onTorus = (moves) =>
    graphOf(
      16,
      range(16).flatMap((v) =>
        moves.map(([x, y]) => [v, ((v + x) & 3) + 4 * (((v >> 2) + y) & 3)]),
      ),
    );
  const both = [
    onTorus([
      [1, 0],
      [0, 1],
      [1, 1],
    ]),
    onTorus([
      [1, 0],
      [2, 0],
      [0, 1],
      [0, 2],
    ]),
  ];
  assert.equal(undistinguished(both, walks), 1);
});

test("a task's weighted loss is least where σ² is twice the loss", async () => {
  const body = (_, { tf, differentiate, byUncertainty }) =>
    [0.3, 0.6, 1.2].map((variance) => {
      const logSigma = tf.tensor2d([[Math.log(variance) / 2]]);
      return differentiate(
        () => [byUncertainty(tf.scalar(0.3), logSigma, 1)],
        [logSigma],
      ).gradients[0].dataSync()[0];
    });
  assertClose((await onWorkers(1, { graph: graphOf(1, []) }, body)).value, [-1, 0, 0.5]);
});

test('pretraining lowers all four losses, and agrees across workers', async () => {
  const brief = { options: { ...options, epochs: 2, learningRate: 1e-4 } };
  const [alone, shared] = [
    await runMethod('gfse', data, brief),
    await runMethod('gfse', data, { ...brief, workers: 3 }),
  ];
  assertClose(losses(shared), losses(alone), 1e-4);
  assertClose(shared.embeddings, alone.embeddings, 2e-3);

  for (const task of ['Distance', 'Motifs', 'Community', 'Contrast']) {
    const [before, after] = [alone, pretrained].map(({ metrics }) => metrics[`test${task}Loss`]);
    assert.ok(after < before, `${task}: ${before} to ${after}`);
  }
});

test("the encoder permutes with the nodes, and gives a cycle's nodes one vector", async () => {
  const cycle = { nodes: 7, edges: circulantEdges(7, [1]) };
  const given = collectionOf([cycle, paths[4], relabelled(paths[4], 1)]);
  const rows = toRows(
    (await runMethod('gfse', given, { options, model: modelOf(pretrained) })).embeddings,
    8,
  );

  for (const row of rows.slice(1, 7)) assertClose(row, rows[0], 1e-4);
  assertClose(
    ...[7, 16].map((first) =>
      rows
        .slice(first, first + 9)
        .sort((a, b) => a[0] - b[0])
        .flat(),
    ),
    1e-4,
  );
});

test('it encodes a large graph by parts, and stays in the model that it feeds', async () => {
  const task = learningTask();
  const job = {
    options: { encoding: 'gfse:dimensions=8', epochs: 2, metric: 'loss' },
    model: startFrom(pretrained),
  };
  const trained = await runMethod('gcn', task, job);
  assert.equal(trained.metrics.encodings[0].parts, 6);

  const applied = await runMethod('gcn', task, { ...job, model: modelOf(trained), workers: 3 });
  assertClose(applied.embeddings, trained.embeddings, 1e-4);
  assert.ok((await runMethod('gin', data, job)).metrics.testLoss >= 0);

  await assert.rejects(runMethod('gcn', task, { options: job.options }), /Run gfse first/);
  await assert.rejects(
    runMethod('gcn', task, { ...job, options: { encoding: 'gfse' } }),
    /gfse:dimensions=8/,
  );
});

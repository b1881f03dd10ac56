import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inverse } from 'ml-matrix';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  multiply,
  range,
  sum,
  toRows,
  transposed,
} from '../support/matrices.js';
import { computeRows, gaussian } from '../support/operators.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { eigenvaluesOf } from '../support/spectra.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const NODES = 48;
const graph = awkwardGraph(NODES);
const SMALL = {
  dimensions: 16,
  codes: 12,
  levels: 2,
  components: 4,
  context: 3,
  stageEpochs: 5,
  batchSize: 24,
  dropout: 0.1,
  learningRate: 0.01,
};

test('tokens are the nearest codes, an update is a step of k-means, and gradients pass unchanged', async () => {
  const body = ({ graph }, { tf, Quantiser, Parameters, randomBlock, differentiate }) => {
    const quantiser = new Quantiser(graph, new Parameters(1, ''), {
      levels: 2,
      codes: 4,
      dimensions: 3,
      codeDecay: 0,
    });
    const [start, h, seed] = [9, 1, 2].map((key) => randomBlock(graph.globalIds, 3, key));
    quantiser.quantise(start, 7);

    const books = () => quantiser.codebooks.map((book) => book.arraySync());
    const before = books();
    const { gradients } = differentiate(() => [quantiser.quantise(h).z], [h], [seed]);
    const { z, tokens } = quantiser.quantise(h, 8);
    return {
      before,
      after: books(),
      tokens,
      z: z.dataSync().slice(),
      gradient: tf.clone(gradients[0]).dataSync().slice(),
    };
  };
  const { value, inNodeOrder } = await onWorkers(3, { graph }, body);
  assertClose(
    inNodeOrder(({ gradient }) => gradient),
    gaussian(NODES, 3, 2),
  );

  let residuals = gaussian(NODES, 3, 1);
  value.before.forEach((book, level) => {
    const nearest = residuals.map((row) => {
      const distances = book.map((code) => Math.hypot(...code.map((x, j) => x - row[j])));
      return distances.indexOf(Math.min(...distances));
    });
    assert.deepEqual([...inNodeOrder(({ tokens }) => tokens[level])], nearest);

    const members = book.map((_, code) => residuals.filter((__, node) => nearest[node] === code));
    assertClose(
      value.after[level],
      members.map((rows, code) =>
        rows.length ? transposed(rows).map((x) => sum(x) / rows.length) : book[code],
      ),
    );
    residuals = mapEntries(residuals, (x, node, j) => x - book[nearest[node]][j]);
  });
  assertClose(
    inNodeOrder(({ z }) => z),
    mapEntries(gaussian(NODES, 3, 1), (x, i, j) => x - residuals[i][j]),
  );
});

/** For each node, its list of [node, score]. */
async function lists(workers, each, count) {
  const body = ({ graph, cluster }, { personalisedLists }, count) => {
    const { offsets, slots, scores } = personalisedLists(graph, {
      count,
      teleport: 0.2,
      tolerance: 1e-9,
    });
    const ids = cluster.concatenate(graph.globalIds);
    const entries = Array.from(slots, (slot, at) => [ids[slot], scores[at]]);
    return Array.from(graph.globalIds, (_, row) => entries.slice(offsets[row], offsets[row + 1]));
  };
  return (await onWorkers(workers, { graph: each }, body, count)).values
    .flat()
    .sort(([[a]], [[b]]) => a - b);
}

test('the lists are the largest entries of the dense personalised PageRank', async () => {
  assertClose((await lists(1, graphOf(2, [[0, 1]]), 5))[0], [0, 5 / 9, 1, 4 / 9]);

  const a = adjacencyMatrix(graph);
  const system = mapEntries(
    a,
    (w, i, j) => Number(i === j) - (w && (0.8 * w) / Math.sqrt(sum(a[i]) * sum(a[j]))),
  );
  const ranks = mapEntries(inverse(system).to2DArray(), (x) => 0.2 * x);
  (await lists(3, graph, 4)).forEach((list, node) => {
    const others = ranks[node].filter((x, j) => j !== node && x > 1e-12).sort((x, y) => y - x);
    const scores = list.map(([, score]) => score);
    assertClose(scores, [ranks[node][node], ...others.slice(0, 4)]);
    assertClose(
      scores,
      list.map(([id]) => ranks[node][id]),
    );
  });
});

test('principal components keep the leading variance', async () => {
  const scales = [1, 9, 1, 7, 1, 1];
  const [found] = await computeRows(
    2,
    { graph },
    ({ tf, context, rows, principalComponents }, scales) => [
      principalComponents(context, tf.add(tf.mul(rows(6, 1), tf.tensor2d([scales])), 5), 2),
    ],
    scales,
  );

  const columns = transposed(gaussian(NODES, 6, 1)).map((column, j) =>
    column.map((x) => scales[j] * (x - sum(column) / NODES)),
  );
  const variances = (each) => eigenvaluesOf(multiply(each, transposed(each))).slice(-2);
  assertClose(variances(transposed(found)), variances(columns), 1e-3);
});

test('the tokens can be the output, and follow the classes with no labels seen', async () => {
  const data = learningTask();
  const job = { options: { ...SMALL, stageEpochs: 30, epochs: 1, embeddings: 'tokens' } };
  const { embeddings } = await runMethod('gqt', data, job);
  const labels = { ...data.labels, values: data.labels.values.map((_, node) => node % 2) };
  assert.deepEqual((await runMethod('gqt', { ...data, labels }, job)).embeddings, embeddings);

  assert.ok(embeddings.every((token) => Number.isInteger(token) && token >= 0 && token < 12));
  const first = toRows(embeddings, 2).map(([token]) => token);
  const commonest = range(12).map((token) =>
    Math.max(
      ...range(3).map(
        (label) => first.filter((each, node) => each === token && node % 3 === label).length,
      ),
    ),
  );
  assert.ok(sum(commonest) / 90 > 0.85, `${commonest}`);
});

testTrainedMethod('gqt', SMALL, [{ encoder: 'gat', neighbours: 2, layers: 2, batchSize: 100 }]);

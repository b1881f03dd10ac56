import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { adjacencyMatrix, assertClose, range, sum, toRows } from '../support/matrices.js';
import { awkwardEdges, awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { CSL_SKIPS, circulantEdges, cslGraphs } from '../support/spectra.js';

const encode = async (graph, options, workers = 1) =>
  toRows((await runMethod('pearl', { graph }, { options, workers })).embeddings, 16);

/** Pools a fixed network, given as a function of (tf, A·, signals), over PEARL's signals. */
async function pooled(graph, options, network, workers = 1) {
  const body = (context, engine, { network, chunk, ...options }) => {
    const { tf, adjacency, pooledOverSignals, Pass, evaluate } = engine;
    const { apply } = adjacency(context.graph, 'none');
    const phi = (q) => tf.reshape(evaluate(network)(tf, apply, q), [q.size, 1]);
    const encoder = pooledOverSignals(context, { dimensions: 1, ...options }, phi, chunk);
    return encoder(new Pass(context.graph)).dataSync().slice();
  };
  const run = await onWorkers(workers, { graph }, body, { ...options, network: String(network) });
  return [...run.inNodeOrder((values) => values)];
}

/** Two layers of the filter A − A²/2 + A³/3 − A⁴/4, with a skip around the second. */
function paperNetwork(tf, a, q) {
  const filter = (x) =>
    a(tf.sub(x, a(tf.sub(tf.div(x, 2), a(tf.sub(tf.div(x, 3), a(tf.div(x, 4))))))));
  const first = tf.relu(filter(q));
  return tf.add(first, tf.relu(filter(first)));
}

test("the basis variant gives the paper's sums for the ten CSL classes", async () => {
  const values = await pooled(cslGraphs(), { variant: 'basis' }, paperNetwork, 2);
  assertClose(
    toRows(values, 41).map(sum),
    [0, 27351.6, 8800.2, 25779.9, 20458.4, 17197.2, 15861.3, 24055.6, 4106.8, 17667.0],
  );
});

test('squaring A q gives the degrees: exactly on the basis, and to 1/√samples on noise', async () => {
  const graph = awkwardGraph(200);
  const degrees = adjacencyMatrix(graph).map(sum);
  const square = (tf, a, q) => tf.square(a(q));
  assertClose(await pooled(graph, { variant: 'basis', chunk: 64 }, square, 2), degrees);

  for (const samples of [16, 256]) {
    const values = await pooled(graph, { variant: 'random', samples }, square);
    const error = Math.sqrt(
      sum(values.map((x, i) => ((x - degrees[i]) / (degrees[i] || 1)) ** 2)) / 200,
    );
    assertClose([error], [Math.sqrt(2 / samples)], 0.35);
    assertClose(await pooled(graph, { variant: 'random', samples, chunk: 7 }, square, 2), values);
  }
});

test('untrained, it tells the ten CSL classes apart and knows each under other names', async () => {
  const renamed = CSL_SKIPS.flatMap((skip, i) => circulantEdges(41, [3, 3 * skip], 41 * i));
  const means = async (graph) => {
    const rows = await encode(graph, {});
    return range(10).map((g) =>
      range(16).map((j) => sum(range(41).map((i) => rows[41 * g + i][j])) / 41),
    );
  };
  const [originals, copies] = [await means(cslGraphs()), await means(graphOf(410, renamed))];

  copies.forEach((copy, g) => {
    const distances = originals.map((original) =>
      Math.hypot(...copy.map((x, j) => x - original[j])),
    );
    assert.ok(
      distances.every((distance, other) => other === g || distance > 100 * distances[g] + 1e-3),
      `${distances}`,
    );
  });
});

test('the basis variant follows a relabelling, and ignores other components', async () => {
  const edges = awkwardEdges(30);
  const rows = await encode(graphOf(30, edges), { variant: 'basis' });

  const renamed = (node) => (7 * node + 3) % 30;
  const others = [...edges.map((edge) => edge.map(renamed)), ...circulantEdges(40, [1], 30)];
  const moved = await encode(graphOf(70, others), { variant: 'basis' }, 2);
  assertClose(
    range(30).map((node) => moved[renamed(node)]),
    rows,
    1e-4,
  );
});

test('the random variant agrees across workers', async () => {
  const graph = awkwardGraph(50, { weighted: true });
  const options = { variant: 'random' };
  assertClose(await encode(graph, options, 2), await encode(graph, options), 1e-4);
});

test('the basis variant refuses a large component, and names the random one', () =>
  assert.rejects(
    encode(graphOf(5001, circulantEdges(5001, [1])), { variant: 'basis' }),
    /variant=random/,
  ));

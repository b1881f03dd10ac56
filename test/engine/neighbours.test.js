import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import { adjacencyMatrix, dot, randomValues, range, sum, toRows } from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';

const NODES = 700;
const COUNT = 5;

/** Class probabilities, with the last twenty all alike so that there are ties. */
const points = toRows(randomValues(NODES * 4, 1).map(Math.exp), 4).map((row, node) =>
  row.map((x) => Math.fround(node < NODES - 20 ? x / sum(row) : 0.25)),
);

const SCORES = { inner: dot, euclidean: (a, b) => -sum(a.map((x, i) => (x - b[i]) ** 2)) };

function bruteForce(similarity) {
  return points.map((point, node) => {
    const scores = points.map((other) => SCORES[similarity](point, other));
    const others = range(NODES).filter((other) => other !== node);
    return others.sort((a, b) => scores[b] - scores[a] || a - b).slice(0, COUNT);
  });
}

async function search(workers, request) {
  const body = (context, { tf, nearestNeighbours }, input) => {
    const own = [...context.graph.globalIds].map((id) => input.points[id]);
    return nearestNeighbours(context, tf.tensor2d(own), input.request);
  };
  const run = await onWorkers(workers, { graph: graphOf(NODES, []) }, body, {
    points,
    request: { count: COUNT, ...request },
  });
  return {
    lists: toRows(
      run.inNodeOrder(({ globalIds }) => globalIds),
      COUNT,
    ),
    recall: run.value.recall,
  };
}

for (const similarity of ['inner', 'euclidean']) {
  const truth = bruteForce(similarity);

  test(`exact ${similarity} neighbours equal a brute-force search on any workers`, async () => {
    for (const workers of [1, 3]) {
      assert.deepEqual(await search(workers, { similarity, search: 'auto' }), {
        lists: truth,
        recall: 1,
      });
    }
  });

  test(`approximate ${similarity} neighbours agree across workers, and report their recall`, async () => {
    const alone = await search(1, { similarity, search: 'approximate' });
    assert.deepEqual(await search(3, { similarity, search: 'approximate' }), alone);
    assert.ok(alone.lists.every((list, node) => new Set([...list, node]).size === COUNT + 1));

    const hits = sum(
      alone.lists.map((list, node) => list.filter((id) => truth[node].includes(id)).length),
    );
    assert.ok(hits / (NODES * COUNT) > 0.9, `${hits}`);
    assert.ok(Math.abs(alone.recall - hits / (NODES * COUNT)) < 0.05);
  });
}

test('added links join both ends once, and reversed values come from the opposite arc', async () => {
  const graph = awkwardGraph(40);
  const body = ({ graph: plain, cluster }, { withLinks, reverseArcValues }) => {
    const slotOf = [...cluster.concatenate(plain.globalIds)];
    const globalIds = plain.globalIds.map((id) => (7 * id) % 40);
    const linked = withLinks(plain, {
      each: 1,
      globalIds,
      slots: globalIds.map((id) => slotOf.indexOf(id)),
    });

    const { arcRows, columns } = linked.pattern;
    const { columnIds } = linked;
    const codes = Float32Array.from(
      columns,
      (column, arc) => 100 * columnIds[arcRows[arc]] + columnIds[column],
    );
    return { codes: [...codes], reversed: [...reverseArcValues(linked, codes)] };
  };
  const { values } = await onWorkers(3, { graph }, body);

  const a = adjacencyMatrix(graph);
  const joined = (u, v) => u !== v && (a[u][v] > 0 || (7 * u) % 40 === v || (7 * v) % 40 === u);
  const expected = range(40).flatMap((u) =>
    range(40)
      .filter((v) => joined(u, v))
      .map((v) => 100 * u + v),
  );
  assert.deepEqual(
    values.flatMap(({ codes }) => codes).sort((x, y) => x - y),
    expected,
  );
  for (const { codes, reversed } of values) {
    assert.deepEqual(
      reversed,
      codes.map((code) => 100 * (code % 100) + Math.floor(code / 100)),
    );
  }
});

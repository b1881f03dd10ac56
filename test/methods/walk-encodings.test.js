import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pairEncoding } from '../../dist/engine/encodings/walk-pairs.js';
import { arcsOf } from '../../dist/graph/build.js';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  mapEntries,
  matrix,
  multiply,
  range,
  sum,
  toRows,
} from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import { circulantEdges, cslGraphs, identity, powersOf, transitions } from '../support/spectra.js';

const GRAPHS = [false, true].map((directed) => awkwardGraph(70, { weighted: true, directed }));

async function encode(name, graph, options, workers = 1) {
  const result = await runMethod(
    name,
    { graph },
    { options: { direction: 'out', ...options }, workers },
  );
  return { ...result, rows: toRows(result.embeddings, options.dimensions) };
}

/** Each kernel for k = 0 to `last`, from its definition. */
function kernelsOf(graph, last) {
  const p = transitions(adjacencyMatrix(graph));
  const walk = powersOf(p, last);
  const green = walk.map((_, k) =>
    mapEntries(p, (_, x, y) => sum(range(k + 1).map((t) => walk[t][x][y]))),
  );
  const ratios = green.map((g) => mapEntries(g, (visits, _, y) => visits / g[y][y]));
  const martin = ratios.map((t, k) => {
    const returning = k > 0 ? multiply(p, ratios[k - 1]) : t;
    return mapEntries(t, (value, x, y) => (x === y ? returning[x][x] : value));
  });
  return { walk, green, martin };
}

const KERNELS = GRAPHS.map((graph) => kernelsOf(graph, 6));
const diagonals = (matrices) =>
  matrix(matrices[0].length, matrices.length, (x, k) => matrices[k][x][x]);
const pairs = (graph, kernel, steps) => {
  const rows = toRows(pairEncoding(graph, kernel, steps), steps);
  return (x, y) => rows[x * graph.nodes + y];
};

test('exact node encodings are the diagonals of their kernels, directed or not', async () => {
  for (const [index, graph] of GRAPHS.entries()) {
    const { rows, metrics } = await encode('random-walk-pe', graph, { dimensions: 6 }, 3);
    assert.deepEqual(metrics, { exact: true });
    assertClose(rows, diagonals(KERNELS[index].walk.slice(1)));

    for (const kernel of ['green', 'martin']) {
      const found = await encode('green-martin', graph, { dimensions: 7, kernel }, 2);
      assertClose(found.rows, diagonals(KERNELS[index][kernel]));
    }
  }
});

test('pair and arc encodings are the entries of their kernels', async () => {
  for (const [index, graph] of GRAPHS.entries()) {
    for (const [kernel, matrices] of Object.entries(KERNELS[index])) {
      const entries = (x, y) => matrices.map((each) => each[x][y]);
      assertClose(pairEncoding(graph, kernel, 7), matrix(70, 70, entries));

      const body = (context, { arcWalkEncoding }, options) => {
        const { pattern, globalIds, columnIds } = context.graph;
        const values = arcWalkEncoding(context, options).values.arraySync();
        return values.map((row, arc) => [
          globalIds[pattern.arcRows[arc]],
          columnIds[pattern.columns[arc]],
          row,
        ]);
      };
      const options = { kernel, first: 0, last: 6, mode: 'exact', samples: 2 };
      const arcs = (await onWorkers(2, { graph }, body, options)).values.flat();
      assert.equal(arcs.length, arcsOf(graph).targets.length);
      assertClose(
        arcs.map(([, , row]) => row),
        arcs.map(([x, y]) => entries(x, y)),
      );
    }
  }
});

test('a sampled encoding errs by about what it reports, alike on any workers', async () => {
  for (const directed of [false, true]) {
    const graph = awkwardGraph(600, { directed });
    for (const [name, kernel] of [['random-walk-pe'], ['green-martin', 'martin']]) {
      const options = { dimensions: 8, ...(kernel && { kernel }) };
      const exact = await encode(name, graph, options);
      const sampled = await encode(name, graph, { ...options, mode: 'sampled' });
      assert.match(sampled.notes[0], /estimated from 128 random probes/);

      sampled.metrics.standardErrors.forEach((stated, k) => {
        const error = Math.sqrt(
          sum(exact.rows.map((row, i) => (row[k] - sampled.rows[i][k]) ** 2)) / 600,
        );
        assert.ok(
          error < 0.04 && error < 2 * stated + 1e-6 && stated < 2 * error + 1e-6,
          `${error}, ${stated}`,
        );
      });
      assertClose(
        (await encode(name, graph, { ...options, mode: 'sampled' }, 3)).rows,
        sampled.rows,
      );
    }
  }
});

test('circulants have the known return chances', async () => {
  const first = async (offsets) =>
    (await encode('random-walk-pe', graphOf(11, circulantEdges(11, offsets)), { dimensions: 4 }))
      .rows[0];
  assertClose(await first([1, 2]), [0, 1 / 4, 3 / 32, 9 / 64]);
  assertClose(await first([1, 3]), [0, 1 / 4, 0, 11 / 64]);
});

test('return chances separate two fused rings at 5 steps, and the CSL classes at 8', async () => {
  /** How many of the equal-sized graphs differ in their first `steps` columns. */
  const kinds = (rows, size, steps) => {
    const text = rows.map((row) =>
      row
        .slice(0, steps)
        .map((x) => Math.round(x * 1e5 + 0.123))
        .join(),
    );
    return new Set(
      range(rows.length / size).map((i) =>
        text
          .slice(i * size, (i + 1) * size)
          .sort()
          .join(' '),
      ),
    ).size;
  };
  const decalin = [...circulantEdges(10, [1]), [0, 5]];
  const bicyclopentyl = [...circulantEdges(5, [1], 10), ...circulantEdges(5, [1], 15), [10, 15]];
  const rings = await encode('random-walk-pe', graphOf(20, [...decalin, ...bicyclopentyl]), {
    dimensions: 5,
  });
  assert.deepEqual([kinds(rings.rows, 10, 4), kinds(rings.rows, 10, 5)], [1, 2]);

  const { rows } = await encode('random-walk-pe', cslGraphs(), { dimensions: 8 }, 2);
  assert.ok(kinds(rows, 41, 7) < 10);
  assert.equal(kinds(rows, 41, 8), 10);
});

test('Green and Martin kernels have the known values on a tailed K4, a tailed C4 and a hexagon', () => {
  const tailed = (offsets) => graphOf(6, [...circulantEdges(4, offsets), [0, 4], [4, 5]]);
  assertClose(pairs(tailed([1, 2]), 'green', 3)(0, 0), [1, 1, 11 / 8]);
  assertClose(pairs(tailed([1, 2]), 'martin', 3)(5, 0), [0, 0, 4 / 11]);
  assertClose(pairs(tailed([1]), 'green', 3)(0, 0), [1, 1, 3 / 2]);
  assertClose(pairs(tailed([1]), 'martin', 3)(5, 0), [0, 0, 1 / 3]);
  assertClose(pairs(graphOf(6, circulantEdges(6, [1])), 'martin', 5)(0, 0), [
    1,
    0,
    1 / 2,
    1 / 3,
    7 / 12,
  ]);
});

test('the Martin kernel brackets the true chance of a hit or a return', () => {
  const graph = awkwardGraph(12, { directed: true });
  const p = transitions(adjacencyMatrix(graph));
  const [green, martin] = ['green', 'martin'].map((kernel) => pairs(graph, kernel, 6));

  let hit = mapEntries(p, () => 0);
  for (let k = 1; k < 6; k++) {
    hit = multiply(
      p,
      mapEntries(hit, (chance, x, y) => (x === y ? 1 : chance)),
    );
    mapEntries(hit, (h, x, y) => {
      const [m, g] = [martin(x, y)[k], green(y, y)[x === y ? k - 1 : k]];
      assert.ok(h / g - 1e-6 <= m && m <= h + 1e-6);
    });
  }
});

test('on a DAG the Green kernel reaches (I − P)^-1, and Martin equals it off the diagonal', () => {
  const edges = range(5).flatMap((i) => range(5 - i).map((by) => [i, i + by + 1]));
  const dag = graphOf(6, edges, { directed: true });
  const [green, martin] = ['green', 'martin'].map((kernel) =>
    matrix(6, 6, (x, y) => pairs(dag, kernel, 6)(x, y)[5]),
  );

  const p = transitions(adjacencyMatrix(dag));
  assertClose(
    multiply(
      mapEntries(p, (x, i, j) => Number(i === j) - x),
      green,
    ),
    identity(6),
  );
  assertClose(
    martin,
    mapEntries(green, (x, i, j) => (i === j ? 0 : x)),
  );
});

test('refuses to encode every pair of a large graph', () => {
  assert.throws(() => pairEncoding(graphOf(9000, []), 'walk', 16), /too large.*sparse mode/);
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { normal } from '../../dist/graph/random.js';
import { onWorkers } from '../support/engine-cluster.js';
import {
  adjacencyMatrix,
  assertClose,
  dot,
  mapEntries,
  matrix,
  multiply,
  range,
  sum,
  toRows,
  transposed,
} from '../support/matrices.js';
import { awkwardGraph, graphOf } from '../support/sample-graphs.js';
import {
  circulantEdges,
  directedCycle,
  eigenvaluesOf,
  laplacianOf,
  normalised,
  powersOf,
  transitions,
} from '../support/spectra.js';

const NODES = 12;
const GRAPH = graphOf(
  NODES,
  [
    ...circulantEdges(11, [1]).map((edge, i) => [...edge, 1 + (i % 3)]),
    [0, 5, 2],
    [7, 2, 1],
    [5, 0, 3],
    [3, 11, 1],
  ],
  { directed: true },
);
const WALK = { measure: 'walk', alpha: 0.7, gamma: 1, steps: 3 };

/** W, with a self-loop on each sink. */
const looped = (graph) =>
  mapEntries(
    adjacencyMatrix(graph),
    (w, i, j) => w || Number(i === j && graph.offsets[i] === graph.offsets[i + 1]),
  );

/** Runs `use(engine, context, digraph, S)` on two workers. @returns its results, ν and dense S */
async function prepared(graph, settings, use = () => 0) {
  const body = (context, engine, { settings, use }) => {
    const digraph = engine.prepareDigraph(context, { clusters: 2, smallestComponent: 0 });
    const nu = engine.vertexMeasure(digraph, settings);
    const s = engine.symmetrised(digraph, nu, settings.matrix ?? 'transition');
    const { arcRows, columns } = s.pattern;
    const ids = s.columnIds;
    const dense = new Float32Array(s.rows * s.nodes);
    s.weights.forEach((weight, arc) => {
      dense[arcRows[arc] * s.nodes + ids[columns[arc]]] = weight;
    });
    return { nu, dense, used: engine.evaluate(use)(engine, context, digraph, s) };
  };
  const run = await onWorkers(2, { graph }, body, { settings, use: String(use) });
  const s = toRows([...run.inNodeOrder(({ dense }) => dense)], graph.nodes);
  return { ...run, nu: [...run.inNodeOrder(({ nu }) => nu)], s };
}

test('each vertex measure follows its definition', async () => {
  const w = looped(GRAPH);
  const mix = (a, b) => mapEntries(a, (x, i, j) => 0.3 * x + 0.7 * b[i][j]);
  const after = (p, steps) => transposed(powersOf(p, steps)[steps]).map(sum);
  const bases = {
    walk: after(transitions(w), 3),
    'mixed-walk': after(mix(transitions(w), transitions(transposed(w))), 3),
    'blended-walk': after(transitions(mix(w, transposed(w))), 3),
    stationary: range(NODES).map((node) => Number(node === 11)),
    degree: mix(w, transposed(w)).map(sum),
  };

  for (const [measure, base] of Object.entries(bases)) {
    const { nu } = await prepared(GRAPH, { measure, alpha: 1.5, gamma: 0.3, steps: 3 });
    const powers = base.map((x) => x ** 1.5);
    assertClose(
      nu,
      powers.map((x) => (NODES * x) / sum(powers)),
      1e-4,
      measure,
    );
  }
});

test("the Laplacian's form is the energy, whose cuts obey Cheeger's inequality", async () => {
  const { nu, s } = await prepared(GRAPH, WALK);
  const p = transitions(looped(GRAPH));
  const laplacian = laplacianOf(s);
  const m = s.map(sum);
  const energy = (f) =>
    sum(mapEntries(p, (chance, i, j) => nu[i] * chance * (f[i] - f[j]) ** 2).flat());
  const form = (f) =>
    dot(
      f,
      laplacian.map((row) => dot(row, f)),
    );

  assert.deepEqual(s, transposed(s));
  assertClose(
    m,
    nu.map((own, j) => own + dot(nu, transposed(p)[j])),
  );
  const samples = matrix(5, NODES, (i, j) => normal(1, i, j));
  assertClose(samples.map(form), samples.map(energy));

  let conductance = Infinity;
  for (let set = 1; set < 2 ** (NODES - 1); set++) {
    const inside = range(NODES).map((node) => (set >> node) & 1);
    conductance = Math.min(
      conductance,
      form(inside) / Math.min(dot(m, inside), sum(m) - dot(m, inside)),
    );
  }
  const [first, second] = eigenvaluesOf(normalised(laplacian, m));
  assert.ok(
    Math.abs(first) < 1e-9 && second / 2 <= conductance && conductance <= Math.sqrt(2 * second),
  );
});

test('a directed cycle has the eigenvalues 1 − cos(2πj/N) under any measure', async () => {
  const solve = ({ spectralEmbedding }, context, _, s) =>
    spectralEmbedding(context, s, { count: 5 }).values;
  const { value } = await prepared(directedCycle(9), WALK, solve);
  assertClose(
    value.used,
    [0, 1, 1, 2, 2].map((j) => 1 - Math.cos((2 * Math.PI * j) / 9)),
  );
});

/** Q^power D_m^-1 */
const kernelOf = (s, power) =>
  mapEntries(powersOf(transitions(s), power)[power], (q, _, j) => q / sum(s[j]));

/** The squared distances between rows, summing to 1. */
function distances(rows) {
  const all = rows.flatMap((a) => rows.map((b) => sum(a.map((x, j) => (x - b[j]) ** 2))));
  const total = sum(all);
  return all.map((each) => each / total);
}

test('the diffusion kernel is symmetric, gives diffusion distances, and tends to 1 / Σm', async () => {
  const { s } = await prepared(GRAPH, { ...WALK, matrix: 'adjacency' });
  const k = kernelOf(s, 6);
  const q = powersOf(transitions(s), 3)[3];
  assertClose(k, transposed(k));
  assertClose(
    matrix(NODES, NODES, (i, j) => sum(s.map((row, z) => (q[i][z] - q[j][z]) ** 2 / sum(row)))),
    mapEntries(k, (x, i, j) => k[i][i] + k[j][j] - 2 * x),
  );
  assertClose(
    kernelOf(s, 600),
    mapEntries(k, () => 1 / sum(s.flat())),
    1e-4,
  );

  const cycle = await prepared(directedCycle(3), { ...WALK, alpha: 0 });
  assertClose(
    kernelOf(cycle.s, 2),
    matrix(3, 3, (i, j) => (i === j ? 1 / 4 : 1 / 8)),
  );
});

test("diffusion keeps the kernel's distances, even where float32 would have lost them", async () => {
  const diffuse = ({ Diffusion }, _context, _digraph, s) =>
    [undefined, { width: 2000, key: 1 }].flatMap((sketch) => {
      const diffusion = new Diffusion(s, sketch);
      return [2, 7, 200].map((power) => diffusion.rows(power).dataSync().slice());
    });
  const { s, inNodeOrder } = await prepared(GRAPH, { ...WALK, alpha: 0 }, diffuse);

  [2, 7, 200].forEach((power, i) => {
    const found = (index, width) =>
      distances(toRows([...inNodeOrder(({ used }) => used[index])], width));
    assertClose(found(i, NODES), distances(kernelOf(s, power)), 1e-3);
    assertClose(found(3 + i, 2000), distances(kernelOf(s, power)), 0.1);
  });
});

test('the indices of a graph follow their definitions', async () => {
  const graph = awkwardGraph(30, { weighted: true, directed: true });
  const score = ({ walkIndex, divergenceIndex }, { graph }, digraph) =>
    [walkIndex, divergenceIndex].map((index) =>
      index(digraph, 3)(graph.globalIds.map((id) => id % 3)),
    );

  const index = (rows, gap) => {
    const mean = (some) => transposed(some).map((column) => sum(column) / some.length);
    const means = range(3).map((group) => mean(rows.filter((_, id) => id % 3 === group)));
    const between = sum(means.map((each) => 10 * gap(each, mean(rows))));
    return ((27 / 2) * between) / sum(rows.map((row, id) => gap(row, means[id % 3])));
  };
  const [, p, second] = powersOf(transitions(looped(graph)), 2);
  const roots = mapEntries(multiply(second, p), (third, i, j) =>
    Math.sqrt((second[i][j] + third) / 2),
  );

  assertClose(
    (await prepared(graph, WALK, score)).value.used,
    [
      index(roots, (a, b) => sum(a.map((x, j) => (x - b[j]) ** 2))),
      index(p, (a, b) => sum(a.map((x, j) => x && x * Math.log(x / b[j])))),
    ],
    1e-4,
  );
});

test('k-means finds a tiny far cluster beyond its sample, far from the origin, on any workers', async () => {
  const rows = 30_000;
  const groupOf = (row) => (row < 3 ? 3 : row % 3);
  const centres = [
    [0, 0],
    [12, 0],
    [0, 12],
    [3000, 3000],
  ];
  const values = new Float32Array(2 * rows).map(
    (_, at) => 1e5 + centres[groupOf(at >> 1)][at % 2] + normal(1, at, 0),
  );
  const data = { graph: graphOf(rows, []), features: { kind: 'dense', rows, width: 2, values } };
  const body = (context, { kMeans, toTensor }) =>
    kMeans(context.graph, toTensor(context.readFeatures()), { clusters: 4, restarts: 5, key: 1 });

  const [alone, shared] = [await onWorkers(1, data, body), await onWorkers(2, data, body)].map(
    ({ inNodeOrder }) => inNodeOrder((cluster) => cluster),
  );
  assert.equal(new Set(alone).size, 4);
  assert.equal(new Set(Array.from(alone, (cluster, row) => 4 * cluster + groupOf(row))).size, 4);
  assert.ok(alone.every((cluster, row) => cluster === shared[row]));
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inverse } from 'ml-matrix';
import { onWorkers, runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import {
  adjacencyMatrix,
  assertClose,
  dot,
  mapEntries,
  matrix,
  multiply,
  range,
  sum,
  transposed,
} from '../support/matrices.js';
import { computeRows, gaussian } from '../support/operators.js';
import { awkwardEdges, graphOf } from '../support/sample-graphs.js';
import { circulantEdges, eigenvaluesOf } from '../support/spectra.js';
import { testTrainedMethod } from '../support/trained-methods.js';

const NODES = 25;
const graph = graphOf(NODES, [...awkwardEdges(20), ...circulantEdges(5, [1], 20)]);
const [ALPHA, BETA, GAMMA] = [-0.3, 0.6, 2];

const looped = mapEntries(adjacencyMatrix(graph), (w, i, j) => (i === j ? 1 : w));
const q = looped.map((row) => Math.sqrt(sum(row)));
const reach = range(5).reduce((a) => mapEntries(multiply(a, a), Math.sign), looped);
const m = mapEntries(looped, (w, i, j) => {
  const volume = dot(
    reach[i],
    q.map((root) => root ** 2),
  );
  return Number(i === j) + (ALPHA * reach[i][j] * q[i] * q[j]) / volume + (BETA * w) / q[i] / q[j];
});
const invert = (a) => inverse(a).to2DArray();

/** U after this many steps from a random start. B is Gaussian unless it is to be −q. */
async function solve(workers, { steps = 400, ...options }) {
  const compute = (
    { tf, graph, rows, splitting, fixedPoint },
    { scalars, steps, rootDegrees, ...options },
  ) => {
    const roots = graph
      .withSelfLoops()
      .degrees()
      .map((degree) => -Math.sqrt(degree));
    const given = [
      rootDegrees ? tf.tensor2d(roots, [graph.rows, 1]) : rows(2, 1),
      ...scalars.map((x) => tf.tensor2d([[x]])),
    ];
    const step = splitting(graph, { global: true, splitting: 'douglas', ...options });
    const limits = { iterations: steps, tolerance: 1e-7 };
    return [
      fixedPoint(graph.cluster, rows(given[0].shape[1], 2), (u) => step(u, given), limits).value,
    ];
  };
  return (
    await computeRows(workers, { graph }, compute, {
      scalars: [ALPHA, BETA, GAMMA],
      steps,
      ...options,
    })
  )[0];
}

test('the equilibrium solves its equation with a dense inverse, by either splitting and on any workers', async () => {
  const leaky = (x) => Math.max(x, 0.1 * x);
  for (const [workers, splitting] of [
    [1, 'douglas'],
    [3, 'peaceman'],
  ]) {
    const h = mapEntries(await solve(workers, { slope: 0.1, splitting }), leaky);
    const [pulled, b] = [multiply(invert(m), h), gaussian(NODES, 2, 1)];
    assertClose(
      mapEntries(h, (x, i, j) => leaky(2 * x - GAMMA * pulled[i][j] - b[i][j])),
      h,
    );
  }
});

test('the equilibrium has its closed forms', async () => {
  const shifted = mapEntries(m, (x, i, j) => x - GAMMA * Number(i === j));
  assertClose(
    await solve(2, { slope: 1 }),
    multiply(invert(shifted), multiply(m, gaussian(NODES, 2, 1))),
  );
  assertClose(
    await solve(2, { slope: 0, rootDegrees: true }),
    q.map((root) => (13 * root) / 7),
  );
});

test('each step shrinks the error by the promised factor', async () => {
  const rho = Math.max(...eigenvaluesOf(m).map((mu) => Math.abs((2 * mu) / GAMMA - 1)));
  const solution = (await solve(1, { slope: 0 })).flat();

  const errors = [];
  for (const steps of range(6)) {
    const u = (await solve(1, { slope: 0, steps })).flat();
    errors.push(Math.hypot(...u.map((x, i) => x - solution[i])));
  }
  assert.ok(
    errors.slice(1).every((error, i) => error <= (errors[i] * (1 + rho)) / 2),
    `${errors}`,
  );
});

test('phantom gradients approach the implicit gradient', async () => {
  const compute = ({ tf, graph, rows, splitting, differentiate, iterate }, scalars) => {
    const step = splitting(graph, { global: true, splitting: 'douglas', slope: 1 });
    const [b, ...rest] = [rows(2, 1), ...scalars.map((x) => tf.tensor2d([[x]]))];
    const run = (steps) => [iterate(rows(2, 2), steps, (u) => step(u, [b, ...rest]))];
    return [2, 10, 80].map(
      (steps) => differentiate(() => run(steps), [b], [rows(2, 3)]).gradients[0],
    );
  };
  const phantoms = await computeRows(2, { graph }, compute, [ALPHA, BETA, GAMMA]);

  const jacobian = multiply(invert(mapEntries(m, (x, i, j) => x - GAMMA * Number(i === j))), m);
  const exact = multiply(transposed(jacobian), gaussian(NODES, 2, 3)).flat();
  const errors = phantoms.map((each) => Math.hypot(...each.flat().map((x, i) => x - exact[i])));
  assert.ok(errors[0] > errors[1] && errors[1] > errors[2] && errors[2] < 1e-3, `${errors}`);
});

test('any raw scalars meet the conditions for a unique solution', async () => {
  const body = (_, { tf, constrained }) =>
    [-90, -1, 0, 2, 90].flatMap((a, __, raws) =>
      raws.map((b) =>
        constrained(
          [a, b, -20].map((x) => tf.tensor2d([[x]])),
          { global: true, margin: 'relu' },
        ).map((x) => x.dataSync()[0]),
      ),
    );
  for (const [alpha, beta, gamma] of (await onWorkers(1, { graph }, body)).value) {
    assert.ok(
      Math.abs(beta) < 1 && 1 + alpha + beta > 0 && gamma > 1 + Math.abs(alpha) + Math.abs(beta),
    );
  }
});

test('warm starts resume on another worker count, and an unconverged result says so', async () => {
  const job = {
    options: { dimensions: 4, iterations: 1, coldIterations: 2, epochs: 5, metric: 'loss' },
    checkpoints: { intervalSeconds: 0 },
  };
  const whole = await runMethod('drgnn', learningTask(), { ...job, workers: 2 });
  const checkpoints = { intervalSeconds: 60, latest: whole.checkpoints[2] };
  const resumed = await runMethod('drgnn', learningTask(), { ...job, checkpoints, workers: 3 });

  assertClose([resumed.progress.at(-1).metrics.loss], [whole.progress.at(-1).metrics.loss]);
  assert.equal(whole.metrics.converged, false);
});

testTrainedMethod(
  'drgnn',
  { dimensions: 8, iterations: 5, coldIterations: 30, phantomSteps: 2, dropout: 0.2 },
  [{ global: false, splitting: 'peaceman', warmup: 2, anneal: true }],
);

const [COUNT, WIDTH] = [3, 4];
const [w, p] = [1, 2].map((key) => gaussian(NODES, COUNT, key));
const [phi, b] = [3, 4].map((key) => gaussian(COUNT, WIDTH, key));
const scaled = (row) => mapEntries(phi, (x, k) => row[k] * x);
const byRows = (x, y) => x.map((row, i) => dot(row, y[i]));

function globalSum(options) {
  const compute = (
    { tf, graph, rows, shared, globalSum, selfTerm, WholeGraph },
    { signs = [1, 1, 1], ...options },
  ) => {
    const terms = {
      w: rows(3, 1),
      p: tf.mul(rows(3, 2), tf.tensor2d([signs])),
      phi: shared(3, 4, 3),
      b: shared(3, 4, 4),
    };
    return [
      globalSum(new WholeGraph(graph), terms, options),
      selfTerm(terms, shared(3, 3, 5), shared(3, 3, 6)),
    ];
  };
  return computeRows(3, { graph }, compute, options);
}

const meanOverPairs = (product) =>
  range(NODES).map((u) =>
    transposed(range(NODES).map((v) => product(u, v))).map((each) => sum(each) / NODES),
  );

test('the fast global sums equal the explicit double sums', async () => {
  const products = {
    rows: byRows,
    columns: (x, y) => byRows(transposed(x), transposed(y)),
    whole: (x, y) => [sum(byRows(x, y))],
  };
  for (const [join, both] of Object.entries({ multiply: (x, y) => x * y, add: (x, y) => x + y })) {
    const a = range(NODES).map((u) =>
      multiply(
        transposed(b),
        mapEntries(scaled(w[u]), (x, k, j) => both(x, p[u][k] * phi[k][j])),
      ),
    );
    for (const [product, inner] of Object.entries(products)) {
      assertClose(
        (await globalSum({ product, join }))[0],
        meanOverPairs((u, v) => inner(a[u], a[v])),
        1e-4,
        `${product} ${join}`,
      );
    }
  }
});

test('the separate product equals its double sum, whatever the signs of the eigenvectors', async () => {
  const a = w.map((row) => multiply(transposed(b), scaled(row)));
  const expected = meanOverPairs((u, v) =>
    byRows(a[u], a[v]).map((x) => x * sum(byRows(scaled(p[u]), scaled(p[v])))),
  );
  const [plain, own] = await globalSum({ product: 'separate' });
  assertClose(plain, expected, 1e-4);
  assertClose((await globalSum({ product: 'separate', signs: [-1, 1, -1] }))[0], expected, 1e-4);

  const sides = (row) => [5, 6].map((key) => multiply(gaussian(COUNT, COUNT, key), scaled(row)));
  assertClose(
    own,
    matrix(NODES, 1, (u) => sum(byRows(...sides(p[u])))),
    1e-4,
  );
});

test('constant features against eigenvectors of D − A sum to nothing', async () => {
  const compute = ({ tf, graph, context, shared, globalSum, laplacianEigenpairs, WholeGraph }) => {
    const p = tf.slice(
      laplacianEigenpairs(context, { count: 4, normalised: false }).vectors,
      [0, 1],
    );
    const heard = (w) =>
      globalSum(
        new WholeGraph(graph),
        { w, p, phi: shared(3, 4, 3), b: shared(3, 4, 4) },
        { product: 'rows', join: 'multiply' },
      );
    return [heard(tf.fill(p.shape, 1)), heard(p)];
  };
  const path = graphOf(30, circulantEdges(30, [1]).slice(1));
  const [flat, varied] = (await computeRows(2, { graph: path }, compute)).map((h) =>
    Math.hypot(...h.flat()),
  );
  assert.ok(flat < 1e-4 * varied, `${flat} beside ${varied}`);
});

testTrainedMethod(
  'graphminnet',
  {
    dimensions: 8,
    eigenvectors: 2,
    layers: 1,
    dropout: 0.2,
    inputDropout: 0.1,
    learningRate: 0.01,
  },
  [{ product: 'columns', join: 'add', selfTerm: true, local: 'gin', layers: 2 }],
);

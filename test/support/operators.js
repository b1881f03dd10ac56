import { normal } from '../../dist/graph/random.js';
import { onWorkers } from './engine-cluster.js';
import { dot, matrix, sum, toRows } from './matrices.js';

/**
 * An operator's dense matrix, from its product with the identity.
 *
 * @param build - `(graph, engine, input)` to the operator; it travels as text
 */
export async function denseForm(workers, graph, build, input) {
  const body = ({ graph }, engine, { source, input }) => {
    const { rows, nodes, globalIds } = graph;
    const identity = engine.tf.tensor2d(engine.oneHotRanks(globalIds, 0, nodes), [rows, nodes]);
    return engine.evaluate(source)(graph, engine, input).apply(identity).dataSync().slice();
  };
  const run = await onWorkers(workers, { graph }, body, { source: String(build), input });
  return toRows(
    run.inNodeOrder((values) => values),
    graph.nodes,
  );
}

/**
 * Runs `compute(engine, input)` on each worker and gives each tensor that it returns as rows in
 * node order. Beside the engine's exports it gets `graph`, `context`, and `rows(width, key)` and
 * `shared(rows, width, key)`, which `gaussian` repeats on this side.
 */
export async function computeRows(workers, data, compute, input) {
  const body = (context, engine, { source, input }) => {
    const { graph } = context;
    const rows = (width, key) => engine.randomBlock(graph.globalIds, width, key);
    const shared = (count, width, key) =>
      engine.randomBlock(
        new Int32Array(count).map((_, i) => i),
        width,
        key,
      );
    const tensors = engine.evaluate(source)({ ...engine, graph, context, rows, shared }, input);
    return tensors.map((tensor) => tensor.dataSync().slice());
  };
  const run = await onWorkers(workers, data, body, { source: String(compute), input });
  return run.value.map((_, index) => {
    const values = run.inNodeOrder((each) => each[index]);
    return toRows(values, values.length / data.graph.nodes);
  });
}

export const gaussian = (rows, width, key) => matrix(rows, width, (i, j) => normal(key, i, j));

/** Softmax attention in double precision, head by head, over the pairs that `admits` passes. */
export function denseAttention([q, k, v], heads, admits = () => true) {
  const width = q[0].length / heads;
  return matrix(q.length, v[0].length, (i, column) => {
    const first = width * Math.floor((column * heads) / v[0].length);
    const part = (row) => row.slice(first, first + width);
    const weights = k.map((key, j) =>
      admits(i, j) ? Math.exp(dot(part(q[i]), part(key)) / Math.sqrt(width)) : 0,
    );
    return sum(weights.map((weight, j) => weight * v[j][column])) / (sum(weights) || 1);
  });
}

import { test } from 'node:test';
import { assertGradients } from '../support/gradient-check.js';
import { awkwardGraph } from '../support/sample-graphs.js';

const undirected = { graph: awkwardGraph(24, { weighted: true }) };
const directed = { graph: awkwardGraph(24, { weighted: true, directed: true }) };

const LOCAL = {
  'arithmetic with broadcasting': ({ inputs, tf, rows, shared }) => {
    inputs(rows(5), shared(1, 5), rows(1));
    return ([x, b, s]) => tf.div(tf.sub(tf.mul(x, s), tf.neg(b)), tf.add(tf.square(b), tf.exp(s)));
  },
  'smooth activations': ({ inputs, tf, rows }) => {
    inputs(rows(5), rows(5), rows(5));
    return ([x, y, z]) => tf.concat([tf.elu(x), tf.sigmoid(y), tf.tanh(z)], -1);
  },
  'kinked activations': ({ inputs, tf, rows }) => {
    inputs(rows(3), rows(3), rows(3));
    const offKink = (x) => tf.mul(tf.exp(x), [1, -1, 1]);
    const activations = [tf.relu, (x) => tf.leakyRelu(x, 0.3), tf.abs];
    return (xs) => tf.concat(xs.map((x, i) => activations[i](offKink(x))));
  },
  'roots and logarithms': ({ inputs, tf, rows }) => {
    inputs(rows(3));
    const all = (x) => [tf.log(x), tf.sqrt(x), tf.rsqrt(x), tf.reciprocal(x)];
    return ([x]) => tf.concat(all(tf.add(tf.square(x), 0.5)), 1);
  },
  'softmax, sums and slices': ({ inputs, tf, rows }) => {
    inputs(rows(6), rows(4));
    return ([x, y]) =>
      tf.add(tf.slice(tf.cumsum(tf.softmax(x), 1, false, true), [2, 1], [9, 4]), tf.sum(y, 0));
  },
  'products with every transpose': ({ inputs, tf, shared }) => {
    inputs(shared(3, 4), shared(4, 5), shared(2, 5), shared(3, 6), shared(7, 2));
    return ([a, b, c, d, e]) => {
      const small = tf.matMul(tf.matMul(a, b), c, false, true);
      return tf.transpose(tf.matMul(tf.matMul(small, d, true), e, true, true));
    };
  },
  'layer norm': ({ inputs, layerNorm, rows, shared }) => {
    inputs(rows(11), shared(1, 11), shared(1, 11));
    return ([x, scale, shift]) => layerNorm(x, scale, shift);
  },
  'gated mixing and weighted sums': ({ inputs, gatedMix, weightedSum, unitRows, rows }) => {
    inputs(rows(3), rows(12), rows(12));
    return ([gates, a, b]) => weightedSum(2, gatedMix(gates, a, b), -3, unitRows(a));
  },
  'cross-entropy': ({ inputs, tf, crossEntropy, rows, graph }) => {
    inputs(rows(4));
    const targets = tf.softmax(tf.reshape(tf.range(0, graph.rows * 4), [graph.rows, 4]));
    return ([logits]) => tf.reshape(crossEntropy(logits, targets), [1, 1]);
  },
};

const DISTRIBUTED = {
  'every normalised adjacency': ({ inputs, tf, adjacency, NORMALISATIONS, graph, rows }) => {
    const operators = NORMALISATIONS.map((kind) => {
      inputs(rows(3));
      return adjacency(graph, kind);
    });
    return (xs) =>
      tf.concat(
        operators.map((operator, i) => operator.apply(xs[i])),
        1,
      );
  },
  'dot-product attention': ({
    inputs,
    graph,
    rows,
    withHalo,
    dotScores,
    edgeSoftmax,
    aggregate,
  }) => {
    inputs(rows(6), rows(6), rows(4));
    const { pattern } = graph;
    return ([q, k, v]) =>
      aggregate(
        pattern,
        edgeSoftmax(pattern, dotScores(pattern, q, withHalo(graph, k), 2)),
        withHalo(graph, v),
      );
  },
  'additive scores': ({ inputs, graph, rows, withHalo, additiveScores }) => {
    inputs(rows(5), rows(5));
    return ([a, b]) => additiveScores(graph.pattern, a, withHalo(graph, b), 0.2);
  },
  'linear attention along a walk': ({
    inputs,
    graph,
    rows,
    adjacency,
    keyValueStates,
    readStates,
    positive,
  }) => {
    inputs(rows(4), rows(4), rows(3));
    const walk = adjacency(graph, 'sender');
    return ([q, k, v]) => readStates(positive(q), walk.apply(keyValueStates(positive(k), v)), 1e-3);
  },
  'batch norm over all shards': ({ inputs, graph, rows, norm, Parameters, Pass }) => {
    inputs(rows(4));
    const normalise = norm('batch', new Parameters(1, ''), 4);
    return ([x]) => normalise(x, new Pass(graph, { key: 1, recompute: false }));
  },
  'recomputed blocks with dropout': ({ inputs, tf, graph, rows, adjacency, Pass }) => {
    inputs(rows(4), rows(4));
    const smoothing = adjacency(graph, 'symmetric');
    return ([x, y]) => {
      const pass = new Pass(graph, { key: 5, recompute: true });
      const step = ([a, b]) => [tf.tanh(smoothing.apply(pass.dropout(tf.mul(a, b), 0.3))), b];
      return pass.stack([x, y], [1, 2], step)[0];
    };
  },
};

for (const [name, setUp] of Object.entries(LOCAL)) {
  test(`the gradient of ${name} matches finite differences`, () =>
    assertGradients(1, undirected, setUp));
}

for (const [name, setUp] of Object.entries(DISTRIBUTED)) {
  test(`the gradient of ${name} matches finite differences across workers`, async () => {
    await assertGradients(1, undirected, setUp);
    await assertGradients(3, undirected, setUp);
    await assertGradients(3, directed, setUp);
  });
}

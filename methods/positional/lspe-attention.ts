/** LSPE's two transformers, which score edges and other pairs apart and then reweigh all pairs. */
import { densePairs } from '../../engine/collections/members.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { scaledScores, transformerUpdate } from '../../engine/layers/transformer.js';
import { clamp, softplus } from '../../engine/operators/activations.js';
import { aggregate, edgeSoftmax } from '../../engine/operators/edges.js';
import { headSums } from '../../engine/operators/heads.js';
import { atReceivers, atSenders } from '../../engine/operators/messages.js';
import { fixedRows, scatterRows, withHalo } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Scene } from '../../engine/training/scene.js';
import type { Graph } from '../../graph/graph.js';
import { joined, type LayerMaker, type LspeOptions, linearsOf, stateWidth } from './lspe-layers.js';

const LARGEST_SCORE = 5;
const FIRST_GAMMA = 0.1;
const KERNEL = { beta: 0.25, power: 16 };
/** Stands for zero in the kernel, whose logarithm is taken. */
const LEAST_WEIGHT = 1e-30;

export interface AttentionOptions extends LspeOptions {
  readonly variant: string;
  readonly heads: number;
}

/** [nodes, nodes]: (I − β L)^power, for the normalised Laplacian L. */
export function walkKernel(
  { nodes, offsets, targets }: Graph,
  { beta, power } = KERNEL,
): Float32Array {
  const roots = Float64Array.from({ length: nodes }, (_, node) =>
    Math.sqrt(offsets[node + 1] - offsets[node]),
  );
  let kernel = new Float64Array(nodes * nodes).map((_, at) => Number(at % (nodes + 1) === 0));

  for (let step = 0; step < power; step++) {
    const next = kernel.map((entry) => (1 - beta) * entry);
    for (let node = 0; node < nodes; node++) {
      for (const other of targets.subarray(offsets[node], offsets[node + 1])) {
        const weight = beta / (roots[node] * roots[other]);
        for (let j = 0; j < nodes; j++)
          next[node * nodes + j] += weight * kernel[other * nodes + j];
      }
    }
    kernel = next;
  }
  return new Float32Array(kernel);
}

export function attentionLayers({ graph, members }: Scene, options: AttentionOptions): LayerMaker {
  const { dimensions, heads } = options;
  const pairs = densePairs(members, '--set variant=gated');
  const { pattern } = pairs;
  const ofArcs = members.pairOfArcs(graph);
  const byHead = headSums(dimensions, heads);

  const marks = new Float32Array(pattern.arcs).fill(1);
  for (const pair of ofArcs) marks[pair] = 0;
  const notEdge = fixedRows(marks, 1);
  const logKernel =
    options.variant === 'graphit' &&
    members.byPair('kernel', 1, (each) =>
      walkKernel(each).map((entry) => Math.log(entry + LEAST_WEIGHT)),
    );

  const attention = (parameters: Parameters, inputs: number) => {
    const linear = linearsOf(parameters, dimensions);
    const [query, key, otherQuery, otherKey, value] = [
      'query',
      'key',
      'otherQuery',
      'otherKey',
      'value',
    ].map((name) => linear(name, inputs, false));
    const edge = linear('edge', dimensions, false);
    const noEdge = parameters.matrix('noEdge', [1, dimensions], 1);
    const gamma =
      logKernel || parameters.matrix('gamma', [1, 1], Math.log(FIRST_GAMMA / (1 - FIRST_GAMMA)));

    return (x: Tensor2D, e: Tensor2D): Tensor2D =>
      tf.tidy(() => {
        const products = tf.mul(
          tf.mul(atReceivers(graph, query.apply(x)), atSenders(graph, key.apply(x))),
          edge.apply(e),
        );
        const onEdges = tf.mul<Tensor2D>(
          tf.matMul(products, byHead),
          Math.sqrt(heads / dimensions),
        );
        const elsewhere = scaledScores(
          pattern,
          tf.mul(otherQuery.apply(x), noEdge),
          withHalo(pairs, otherKey.apply(x)),
          heads,
        );
        const scores = tf.add<Tensor2D>(
          scatterRows(onEdges, ofArcs, pattern.arcs),
          tf.mul(elsewhere, notEdge),
        );

        // A factor on a weight is a term on its score. Only the ratio γ = σ(gamma) matters in a
        // row.
        const logFactors = logKernel || tf.mul(notEdge, tf.neg(softplus(tf.neg(gamma))));
        const weights = edgeSoftmax(pattern, tf.add(clamp(scores, LARGEST_SCORE), logFactors));
        return aggregate(pattern, weights, withHalo(pairs, value.apply(x)));
      });
  };

  return (parameters) => {
    const ofStates = attention(parameters.scope('states'), stateWidth(options));
    const update = transformerUpdate(parameters, { ...options, norm: 'batch' });
    const moves = options.positions !== 'none' && {
      attend: attention(parameters.scope('positions'), dimensions),
      output: linearsOf(parameters, dimensions)('positionOutput'),
    };

    return ([h, e, p], pass) => [
      update(h, ofStates(joined(h, p), e), pass),
      tf.clone(e),
      ...(moves ? [tf.add<Tensor2D>(p, tf.tanh(moves.output.apply(moves.attend(p, e))))] : []),
    ];
  };
}

import { z } from 'zod';
import { toMatrix } from '../../engine/context.js';
import { adjacency, sentDegrees } from '../../engine/operators/adjacency.js';
import { type Tensor, type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { amount, count, direction, rate } from '../option-types.js';

/**
 * p ← d A D^-1 p + (1 − d + d s) / n, by power iteration, where s is the mass on nodes with no
 * outgoing arc. The scores sum to 1.
 */
export const pagerank = defineMethod({
  name: 'pagerank',
  family: 'analytics',
  summary: 'Score nodes by how often a random surfer visits them',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['score', 'embeddings'],
  options: z.object({
    damping: rate(0.85, 'The chance of following an arc instead of jumping anywhere'),
    tolerance: amount(1e-6, 'Stop when an iteration moves less than this much mass in all'),
    iterations: count(200, 'The most iterations to run'),
    direction: direction('in'),
  }),

  direction: (options) => options.direction,
  // A one-wide row still costs a whole cache line.
  traffic: ({ iterations }) => 8 * Math.min(iterations, 50),
  memory: (_, shape) => matrixBytes(shape, 10) + arcBytes(shape, 1),

  run(context, { damping, tolerance, iterations }) {
    const { graph, cluster } = context;
    const walk = adjacency(graph, 'sender');
    const isSink = sentDegrees(graph).map((degree) => Number(degree === 0));
    const sinks = tf.tensor2d(isSink, [graph.rows, 1]);
    const total = (x: () => Tensor): number =>
      cluster.sum(tf.tidy(() => tf.sum(x()).dataSync()[0]));

    let p: Tensor2D = tf.fill([graph.rows, 1], 1 / graph.nodes);
    let residual = Number.POSITIVE_INFINITY;
    let done = 0;
    while (done < iterations && residual > tolerance) {
      const previous = p;
      const jump = (1 - damping + damping * total(() => tf.mul(previous, sinks))) / graph.nodes;
      p = tf.tidy(() => tf.add(tf.mul(walk.apply(previous), damping), jump));

      residual = total(() => tf.abs(tf.sub(p, previous)));
      previous.dispose();
      done++;
      context.progress({ phase: 'iterations', done, total: iterations, metrics: { residual } });
    }

    const converged = residual <= tolerance;
    const embeddings = toMatrix(p);
    return {
      embeddings,
      score: embeddings.values,
      metrics: { iterations: done, residual, converged },
      notes: converged
        ? []
        : [`PageRank did not converge in ${done} iterations. Raise iterations or tolerance.`],
    };
  },
});

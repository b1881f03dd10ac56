import { z } from 'zod';
import { toMatrix } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { iterate } from '../../engine/lifetime.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { weightedSum } from '../../engine/operators/weighted-sum.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { direction, haloOption, width } from '../option-types.js';

/** Achlioptas's sparsest projection that keeps the Johnson-Lindenstrauss guarantee. */
const DENSITY = 1 / 3;

/**
 * FastRP (Chen et al. 2019): Z = Σ_k w_k · unit((D^-1 A)^k D^β R), for a sparse random R.
 *
 * Each term's rows are scaled to unit length, so that the weights mean the same on any graph.
 */
export const fastrp = defineMethod({
  name: 'fastrp',
  family: 'propagation',
  summary: 'Embed nodes by random projection of their neighbourhoods; needs no features',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['embeddings'],
  options: z.object({
    dimensions: width(128, 'The width of the embeddings'),
    weights: z
      .array(z.number())
      .min(1)
      .default([0, 1, 1])
      .describe('The weight of each hop, from the first; their number is the number of hops'),
    selfWeight: z
      .number()
      .default(0)
      .describe("The weight of a node's own random vector. At 0, an isolated node embeds as zeros"),
    degreePower: z
      .number()
      .min(-2)
      .max(2)
      .default(0)
      .describe("Scales each node's vector by its degree to this power; below 0 it damps hubs"),
    direction: direction('undirected'),
    halo: haloOption,
  }),

  direction: (options) => options.direction,
  traffic: ({ weights, dimensions }) => weights.length * dimensions,
  memory: ({ dimensions }, shape) =>
    4 * matrixBytes(shape, dimensions) + haloBytes(shape, dimensions) + arcBytes(shape, 1),

  run(context, { dimensions, weights, selfWeight, degreePower, halo }) {
    const { graph } = context;
    const mean = adjacency(graph, 'receiver', halo);

    const project = (): Tensor2D => {
      const signs = kernels.randomSigns(graph.globalIds, dimensions, context.key('R'), DENSITY);
      const scales = graph.degrees().map((degree) => (degree || 1) ** degreePower);
      return degreePower === 0 ? signs : tf.mul(signs, tf.tensor2d(scales, [graph.rows, 1]));
    };

    const start = tf.tidy(() => {
      const r = project();
      return [r, selfWeight === 0 ? tf.zerosLike(r) : tf.mul<Tensor2D>(unitRows(r), selfWeight)];
    });
    const [, embeddings] = iterate(start, weights.length, ([previous, sum], hop) => {
      const spread = mean.apply(previous);
      tf.dispose([start, previous]);
      context.progress({ phase: 'hops', done: hop + 1, total: weights.length });
      return [
        spread,
        weights[hop] === 0 ? sum : weightedSum(1, sum, weights[hop], unitRows(spread)),
      ];
    });
    return { embeddings: toMatrix(embeddings) };
  },
});

import { z } from 'zod';
import { toMatrix, toTensor } from '../../engine/context.js';
import { adjacency, NORMALISATIONS } from '../../engine/operators/adjacency.js';
import { smooth } from '../../engine/operators/smooth.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { defineMethod } from '../method.js';
import { choice, count, direction, flag, fraction, haloOption } from '../option-types.js';

/**
 * Z = Â^hops X, with Â = D^-1/2 (A + I) D^-1/2 by default: the features of SGC (Wu et al. 2019).
 */
export const propagate = defineMethod({
  name: 'propagate',
  family: 'propagation',
  summary: 'Smooth node features over the graph, with no training',
  inputs: { features: 'required', labels: 'unused' },
  outputs: ['embeddings'],
  options: z.object({
    hops: count(2, 'How many times to multiply by the adjacency', 0),
    normalisation: choice(
      NORMALISATIONS,
      'symmetric',
      'Divide each arc by the root of both degrees, by the degree at one end, or not at all',
    ),
    selfLoops: flag(true, 'Give every node a self-loop first'),
    direction: direction('undirected'),
    teleport: fraction(0, 'The share of the original features mixed back in at each hop'),
    halo: haloOption,
  }),

  direction: (options) => options.direction,
  traffic: ({ hops }, { featureWidth }) => hops * featureWidth,
  memory: ({ teleport }, shape) =>
    (teleport > 0 ? 4 : 2) * matrixBytes(shape, shape.featureWidth) +
    haloBytes(shape, shape.featureWidth) +
    arcBytes(shape, 2),

  run(context, options) {
    const graph = options.selfLoops ? context.graph.withSelfLoops() : context.graph;
    const operator = adjacency(graph, options.normalisation, options.halo);
    const x = toTensor(context.readFeatures());

    const smoothed = smooth(operator, x, options, (done) => {
      if (options.teleport === 0) x.dispose();
      context.progress({ phase: 'hops', done, total: options.hops });
    });
    return { embeddings: toMatrix(smoothed) };
  },
});

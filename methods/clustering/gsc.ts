import { z } from 'zod';
import { prepareDigraph } from '../../engine/clustering/digraph.js';
import { pointIndex, walkIndex } from '../../engine/clustering/indices.js';
import { spectralEmbedding } from '../../engine/clustering/spectral.js';
import { symmetrised, vertexMeasure } from '../../engine/clustering/vertex-measure.js';
import { Context, toMatrix } from '../../engine/context.js';
import { describeSpectrum } from '../../engine/encodings/spectral.js';
import type { ShardResult } from '../../engine/task.js';
import { solverOptions } from '../encodings/spectral-options.js';
import { defineMethod } from '../method.js';
import { choice } from '../option-types.js';
import { clusteringBytes, clusteringOptions, measureGrid, Selection } from './selection.js';

const USUAL_ALPHAS = [0, 0.1, 0.5, 1];

const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, i) => i);

/**
 * Generalised spectral clustering: k-means on the smallest eigenvectors of the Laplacian of
 * S = D_ν P + Pᵀ D_ν, whose quadratic form is the energy Σ ν_i P_ij (f_i − f_j)².
 */
export const gsc = defineMethod({
  name: 'gsc',
  family: 'clustering',
  summary: 'Generalised spectral clustering of a directed graph or a table of points',
  inputs: { features: 'optional', labels: 'optional' },
  takesPoints: true,
  outputs: ['cluster', 'embeddings'],
  options: z.object({
    ...clusteringOptions('walk'),
    laplacian: choice(
      ['auto', 'normalised', 'unnormalised'],
      'auto',
      'auto is unnormalised for points and normalised for a graph',
    ),
    ...solverOptions,
  }),
  presets: {
    paper: { alpha: upTo(15).map((i) => i / 10), steps: upTo(25).slice(1), restarts: 100 },
  },

  direction: () => 'out',
  traffic: ({ clusters }) => 300 * (clusters + 6),
  memory: (options, shape) =>
    clusteringBytes(options, shape, { width: 1.5 * options.clusters + 8, blocks: 16 }) +
    4 * 5 * shape.ownedRows * Math.min(1500, Math.max(64, 2 ** 26 / shape.nodes)),

  run(context, options) {
    const { clusters: count, laplacian } = options;
    const digraph = prepareDigraph(context, options);
    const { points } = digraph;
    const normalised = laplacian === 'auto' ? !points : laplacian === 'normalised';
    const index = points ? pointIndex(digraph, points, count) : walkIndex(digraph, count);

    const selection = new Selection(context, digraph, options, index);
    const grid = measureGrid(options, context.graph.nodes, USUAL_ALPHAS);
    const solving =
      grid.length === 1
        ? context
        : new Context({ ...context.task, onProgress: undefined }, context.graph);

    let best: ShardResult = {};
    grid.forEach((settings, done) => {
      const graph = symmetrised(digraph, vertexMeasure(digraph, settings), 'transition');
      const found = spectralEmbedding(solving, graph, { ...options, count, normalised });

      if (selection.offer({ ...settings }, found.vectors)) {
        const spectrum = describeSpectrum(found, { ...options, dimensions: count });
        best = { ...spectrum, embeddings: toMatrix(found.vectors) };
      }
      found.vectors.dispose();
      context.progress({ phase: 'measures', done: done + 1, total: grid.length });
    });

    const { cluster, metrics, notes } = selection.result();
    return {
      cluster,
      embeddings: best.embeddings,
      metrics: { ...metrics, ...best.metrics },
      notes: [...notes, ...(best.notes ?? [])],
    };
  },
});

import { z } from 'zod';
import { Diffusion } from '../../engine/clustering/diffusion.js';
import { prepareDigraph } from '../../engine/clustering/digraph.js';
import { divergenceIndex, pointIndex } from '../../engine/clustering/indices.js';
import {
  type MeasureSettings,
  symmetrised,
  vertexMeasure,
} from '../../engine/clustering/vertex-measure.js';
import { tf } from '../../engine/tensorflow.js';
import { badInput } from '../../graph/errors.js';
import { defineMethod } from '../method.js';
import { choice, count, width } from '../option-types.js';
import { clusteringBytes, clusteringOptions, measureGrid, Selection } from './selection.js';

/** The exact kernel has nodes² entries, and each doubling of the time costs nodes³. */
const USUAL_EXACT_NODES = 1000;
const MOST_EXACT_NODES = 5000;
/** On a sketch each doubling costs as much as all before it. */
const DOUBLINGS = { exact: 15, sketched: 8 };
/** So its search also ends after this many doublings in a row that gain nothing. */
const PATIENCE = 2;
const USUAL_ALPHAS = [0, 0.25, 0.5, 0.75, 1];

const options = z.object({
  ...clusteringOptions('degree'),
  time: count(0, 'The diffusion time; 0 tries the powers of two', 0),
  exponent: choice(
    ['double', 'single'],
    'double',
    'The walk takes twice the time in steps, or the time itself',
  ),
  matrix: choice(
    ['auto', 'transition', 'adjacency'],
    'auto',
    'What the measure weighs: P or W; auto is P for points and W for a graph',
  ),
  kernel: choice(
    ['auto', 'exact', 'sketched'],
    'auto',
    `auto is exact up to ${USUAL_EXACT_NODES} nodes`,
  ),
  dimensions: width(64, 'The width of the sketch'),
});

const isExact = ({ kernel }: z.output<typeof options>, nodes: number): boolean =>
  kernel === 'auto' ? nodes <= USUAL_EXACT_NODES : kernel === 'exact';

/**
 * P-RWDKC (Sevi et al.): k-means on the rows of the diffusion kernel Q^(2t) D_m^-1, where Q is the
 * walk on S = D_ν P + Pᵀ D_ν. The time is chosen first, with the first measure, and then the
 * measure.
 */
export const pRwdkc = defineMethod({
  name: 'p-rwdkc',
  family: 'clustering',
  summary: 'Cluster a directed graph or a table of points by diffusion, with no eigensolver',
  inputs: { features: 'optional', labels: 'optional' },
  takesPoints: true,
  outputs: ['cluster'],
  options,
  presets: { paper: { alpha: Array.from({ length: 11 }, (_, i) => i / 10), restarts: 100 } },

  direction: () => 'out',
  traffic: ({ time, dimensions }) => 2 * (time || 32) * dimensions,
  memory(options, shape) {
    const exact = isExact(options, shape.nodes) && shape.nodes <= MOST_EXACT_NODES;
    const width = exact ? shape.nodes : options.dimensions;
    return clusteringBytes(options, shape, { width, blocks: 7 }) + (exact ? 12 * width ** 2 : 0);
  },

  run(context, options) {
    const { nodes } = context.graph;
    const exact = isExact(options, nodes);
    if (exact && nodes > MOST_EXACT_NODES) {
      throw badInput(
        `The exact kernel is quadratic and takes up to ${MOST_EXACT_NODES} nodes; this graph ` +
          `has ${nodes}. Use --set kernel=sketched.`,
      );
    }

    const digraph = prepareDigraph(context, options);
    const { points } = digraph;
    const { clusters } = options;
    const index = points
      ? pointIndex(digraph, points, clusters)
      : divergenceIndex(digraph, clusters);
    const selection = new Selection<{ time: number }>(context, digraph, options, index);

    const byDefault = points ? 'transition' : 'adjacency';
    const matrix = options.matrix === 'auto' ? byDefault : options.matrix;
    const sketch = exact ? undefined : { width: options.dimensions, key: context.key('sketch') };

    const tryTimes = (settings: MeasureSettings, times: readonly number[]): void => {
      const graph = symmetrised(digraph, vertexMeasure(digraph, settings), matrix);
      const diffusion = new Diffusion(graph, sketch);

      for (let done = 0, idle = 0; done < times.length && (exact || idle < PATIENCE); done++) {
        const time = times[done];
        const rows = diffusion.rows(options.exponent === 'double' ? 2 * time : time);
        idle = selection.offer({ ...settings, time }, rows) ? 0 : idle + 1;
        rows.dispose();
        if (times.length > 1)
          context.progress({ phase: 'times', done: done + 1, total: times.length });
      }
    };

    const doublings = exact ? DOUBLINGS.exact : DOUBLINGS.sketched;
    const times = options.time
      ? [options.time]
      : Array.from({ length: doublings + 1 }, (_, j) => 2 ** j);
    const grid = measureGrid(options, nodes, USUAL_ALPHAS);
    grid.forEach((settings, done) => {
      tf.tidy(() => tryTimes(settings, done === 0 ? times : [selection.settings.time]));
      context.progress({ phase: 'measures', done: done + 1, total: grid.length });
    });

    const result = selection.result();
    return { ...result, metrics: { ...result.metrics, exact } };
  },
});

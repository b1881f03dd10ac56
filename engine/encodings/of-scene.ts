/**
 * Encodings that a network computes for itself: graph by graph in a batch, or on one large graph.
 */
import { arcsOf } from '../../graph/build.js';
import type { GraphBatch } from '../collections/batch.js';
import type { Members } from '../collections/members.js';
import { join } from '../collectives.js';
import { kernels } from '../kernels.js';
import type { Pass } from '../layers/pass.js';
import { retain } from '../lifetime.js';
import { columnsOf, fixedRows, gatherRows } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Scene } from '../training/scene.js';
import type { Encoding } from './encoding.js';
import { arcWalkEncoding, nodeWalkEncoding } from './random-walk.js';
import { smallSpectrum } from './small-spectra.js';
import { laplacianEncoding } from './spectral.js';
import type { WalkKernel } from './walk-kernels.js';
import { pairEncoding } from './walk-pairs.js';

export type Place = Pick<Scene, 'context' | 'graph' | 'batch' | 'notes'>;

const PROBES = { mode: 'auto', samples: 128 } as const;
const SOLVER = { tolerance: 1e-4, iterations: 300 };

export interface Walks {
  readonly kernel: WalkKernel;
  /** The columns are for 0 to `steps` − 1 steps. */
  readonly steps: number;
}

function noted({ notes }: Place, encoding: Encoding): Tensor2D {
  notes.push(...encoding.notes);
  return retain(encoding.values);
}

/** [pairs, steps] */
export function pairWalks(members: Members, { kernel, steps }: Walks): Tensor2D {
  return members.byPair(`pairs ${kernel} ${steps}`, steps, (graph) =>
    pairEncoding(graph, kernel, steps),
  );
}

/** [rows, steps]: from each node to itself. */
export function nodeWalks(place: Place, { kernel, steps }: Walks): Tensor2D {
  const { batch, context } = place;
  if (!batch)
    return noted(
      place,
      nodeWalkEncoding(context, { ...PROBES, kernel, first: 0, last: steps - 1 }),
    );

  return batch.joined(`nodes ${kernel} ${steps}`, steps, (graph) => {
    const pairs = pairEncoding(graph, kernel, steps);
    const stride = (graph.nodes + 1) * steps;
    return new Float32Array(graph.nodes * steps).map(
      (_, at) => pairs[Math.floor(at / steps) * stride + (at % steps)],
    );
  });
}

/**
 * A graph with self-loops, and where each of its arcs is among the graph's own and then its nodes.
 */
export function looped(graph: ShardGraph): { graph: ShardGraph; sources: Int32Array } {
  const result = graph.withSelfLoops();
  const { offsets, arcs } = graph.pattern;
  const sources = result.pattern.arcRows.map((row, arc) => {
    const own = offsets[row] + arc - result.pattern.offsets[row];
    return own < offsets[row + 1] ? own : arcs + row;
  });
  return { graph: result, sources };
}

/** [arcs of `looped(graph)`, steps] */
export function loopedWalks(place: Place, walks: Walks, nodes: Tensor2D): Tensor2D {
  const { batch, context, graph } = place;
  const { kernel, steps } = walks;
  const arcs = batch
    ? arcWalks(batch, walks)
    : noted(place, arcWalkEncoding(context, { ...PROBES, kernel, first: 0, last: steps - 1 }));
  return retain(tf.tidy(() => gatherRows(tf.concat([arcs, nodes]), looped(graph).sources)));
}

function arcWalks(batch: GraphBatch, { kernel, steps }: Walks): Tensor2D {
  return batch.joined(`arcs ${kernel} ${steps}`, steps, (graph) => {
    const pairs = pairEncoding(graph, kernel, steps);
    const { sources, targets } = arcsOf(graph);
    const starts = Array.from(
      sources,
      (source, arc) => (source * graph.nodes + targets[arc]) * steps,
    );
    return join([new Float32Array(0), ...starts.map((at) => pairs.subarray(at, at + steps))]);
  });
}

/**
 * [rows, count] each: a node's entries, scaled to be about 1, and its graph's eigenvalues above 0.
 */
export function eigenpairs(place: Place, count: number): { vectors: Tensor2D; values: Tensor2D } {
  const { batch, context, graph } = place;
  if (batch) {
    const both = batch.joined(`spectrum ${count}`, 2 * count, (each) => smallSpectrum(each, count));
    const vectors = tf.mul<Tensor2D>(columnsOf(both, 0, count), batch.spread(tf.sqrt(batch.sizes)));
    return { vectors: retain(vectors), values: retain(columnsOf(both, count, count)) };
  }

  const found = laplacianEncoding(context, { ...SOLVER, dimensions: count });
  const values = found.metrics.eigenvalues as number[];
  return {
    vectors: retain(tf.mul(noted(place, found), Math.sqrt(graph.nodes))),
    values: fixedRows(
      new Float32Array(graph.rows * count).map((_, at) => values[at % count] ?? 0),
      count,
    ),
  };
}

/** In training, flips each eigenvector of each graph at random, since its sign means nothing. */
export function withRandomSigns({ batch }: Place, vectors: Tensor2D, pass: Pass): Tensor2D {
  const key = pass.nextKey();
  if (key === undefined) return vectors;

  const signs = kernels.randomSigns(batch?.ids ?? Int32Array.of(0), vectors.shape[1], key, 1);
  return tf.mul(vectors, batch ? batch.spread(signs) : signs);
}

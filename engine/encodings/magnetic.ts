/**
 * Eigenvectors of the magnetic Laplacian L = D − A ∘ exp(iΘ), where A is the undirected graph and
 * Θ is 2πq along a one-way arc, −2πq against it, and 0 on an edge that runs both ways.
 *
 * The solvers are real, so each node becomes two, for its real and imaginary parts. That problem
 * has every eigenvalue twice, for z and for iz.
 */
import { type TwoWayGraph, twoWay } from '../algorithms/orient-graph.js';
import { Context } from '../context.js';
import { ShardGraph } from '../shard-graph.js';
import { combine, innerProducts } from '../solvers/blocks.js';
import { fixPhases, independentVectors } from '../solvers/complex-vectors.js';
import type { Eigenpairs } from '../solvers/eigenpairs.js';
import { laplacianEigenpairs, solveLaplacian } from '../solvers/laplacian.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Encoding } from './encoding.js';
import { componentNotes, describeSpectrum, padColumns, type SpectralOptions } from './spectral.js';

export interface MagneticOptions extends SpectralOptions {
  readonly q: number;
  /** Whether L is I − D^-1/2 (A ∘ exp(iΘ)) D^-1/2 instead. */
  readonly normalised: boolean;
}

/**
 * Each row is the real parts and then the imaginary parts of the smallest eigenvectors, each turned
 * so that its first non-negligible entry is real and positive. A row lists the arcs that leave it.
 */
export function magneticEncoding(context: Context, options: MagneticOptions): Encoding {
  const both = twoWay(context.graph);
  const { graph, outward, inward } = both;
  const count = Math.min(options.dimensions, graph.nodes);
  const oneWay = graph.cluster.any(outward.some((weight, arc) => weight > 0 !== inward[arc] > 0));

  const found =
    oneWay && options.q > 0
      ? complexEigenpairs(context, both, { ...options, dimensions: count })
      : realEigenpairs(new Context(context.task, graph), { ...options, dimensions: count });
  const values = tf.tidy(() => {
    const parts = fixPhases(graph, found.vectors);
    return tf.concat(
      parts.map((part) => padColumns(part, options.dimensions)),
      1,
    );
  });
  found.vectors.dispose();

  const { metrics, notes } = describeSpectrum(found, options);
  const real = 'No arc runs one way only, so the imaginary half of the magnetic encoding is zero.';
  return {
    values,
    metrics,
    notes: [...notes, ...componentNotes(found.values, 1), ...(oneWay ? [] : [real])],
  };
}

/** The vectors are [owned rows, 2 × count], as for `complexEigenpairs`. */
function realEigenpairs(context: Context, options: MagneticOptions): Eigenpairs {
  const found = laplacianEigenpairs(context, { ...options, count: options.dimensions });
  const vectors = tf.tidy(() => padColumns(found.vectors, 2 * options.dimensions));
  found.vectors.dispose();
  return { ...found, vectors };
}

function complexEigenpairs(
  context: Context,
  both: TwoWayGraph,
  options: MagneticOptions,
): Eigenpairs {
  const { rows, cluster } = both.graph;
  const count = options.dimensions;
  const graph = realForm(both, options.q);
  const single = both.graph.degrees();
  const degrees = new Float32Array(graph.rows).map((_, row) => single[row >> 1]);
  const known = tf.fill([graph.rows, 0], 0) as Tensor2D;
  const found = solveLaplacian(
    context,
    { graph, degrees, known },
    { ...options, count: 2 * count },
  );

  const vectors = tf.tidy(() => {
    const [real, imaginary] = tf.split<Tensor2D>(
      tf.reshape(found.vectors, [rows, 4 * count]),
      2,
      1,
    );
    const timesI = tf.reshape(tf.concat([tf.neg(imaginary), real], 1), found.vectors.shape);
    const span = tf.concat([found.vectors, timesI as Tensor2D], 1);
    const chosen = combine(span, independentVectors(innerProducts(cluster, span, span)));
    return tf.reshape(chosen, [rows, 2 * count]) as Tensor2D;
  });
  found.vectors.dispose();
  return { ...found, values: found.values.filter((_, i) => i % 2 === 0), vectors };
}

/**
 * The symmetric graph [[Re H, −Im H], [Im H, Re H]] of H = A ∘ exp(iΘ), with its rows interleaved.
 */
function realForm({ graph, outward, inward }: TwoWayGraph, q: number): ShardGraph {
  const { cluster, pattern, columnSlots } = graph;
  // At q = 1/4 a one-way arc is purely imaginary, and exact zeros halve the work.
  const [cosine, sine] = [Math.cos, Math.sin].map((f) => Number(f(2 * Math.PI * q).toFixed(12)));
  const most = (cosine * sine === 0 ? 2 : 4) * pattern.arcs;
  const offsets = new Int32Array(2 * graph.rows + 1);
  const slots = new Int32Array(most);
  const weights = new Float32Array(most);

  let filled = 0;
  const add = (slot: number, weight: number): void => {
    if (weight === 0) return;
    slots[filled] = slot;
    weights[filled++] = weight;
  };
  for (let row = 0; row < 2 * graph.rows; row++) {
    for (let arc = pattern.offsets[row >> 1]; arc < pattern.offsets[(row >> 1) + 1]; arc++) {
      const weight = graph.weights?.[arc] ?? 1;
      const way = Math.sign(outward[arc]) - Math.sign(inward[arc]);
      const real = weight * (way === 0 ? 1 : cosine);
      const imaginary = weight * way * sine;

      const slot = 2 * columnSlots[pattern.columns[arc]];
      add(slot, row % 2 === 0 ? real : imaginary);
      add(slot + 1, row % 2 === 0 ? -imaginary : real);
    }
    offsets[row + 1] = filled;
  }

  return ShardGraph.connect(cluster, {
    part: cluster.rank,
    starts: graph.starts.map((start) => 2 * start),
    globalIds: new Int32Array(2 * graph.rows).map(
      (_, row) => 2 * graph.globalIds[row >> 1] + (row % 2),
    ),
    offsets,
    slots: slots.subarray(0, filled),
    weights: weights.subarray(0, filled),
    symmetric: true,
  });
}

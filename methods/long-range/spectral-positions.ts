/**
 * Where GraphMinNet places the nodes: their eigenvector entries, and Φ, learnt from eigenvalues.
 */
import { componentRanks } from '../../engine/algorithms/component-ranks.js';
import type { GraphBatch } from '../../engine/collections/batch.js';
import { Context } from '../../engine/context.js';
import { eigenpairs } from '../../engine/encodings/of-scene.js';
import { laplacianEncoding, type SpectralOptions } from '../../engine/encodings/spectral.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { retain } from '../../engine/lifetime.js';
import { fixedRows } from '../../engine/operators/rows.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Scene } from '../../engine/training/scene.js';

const SET_LAYERS = 3;

export interface Spectrum {
  /** [owned rows, eigenvectors], with rows of about unit length. */
  readonly positions: Tensor2D;
  /** [graphs, eigenvectors]: the roots of the eigenvalues. */
  readonly roots: Tensor2D;
}

/**
 * The largest component's smallest non-zero eigenpairs. Any other component would only add a zero.
 */
export function spectrumOf(scene: Scene, options: SpectralOptions): Spectrum {
  const { context, graph, notes, batch } = scene;
  const count = options.dimensions;
  if (batch) return spectraOf(scene, batch, count);

  const { sizes, largest } = componentRanks(graph);
  const main = new Context(
    context.task,
    graph.filter((row) => sizes[row] === largest),
  );
  const found = laplacianEncoding(main, options);
  notes.push(...found.notes);

  const values = found.metrics.eigenvalues as number[];
  return {
    positions: retain(tf.mul<Tensor2D>(found.values, Math.sqrt(largest / count))),
    roots: fixedRows(
      Float32Array.from({ length: count }, (_, i) => Math.sqrt(values[i] ?? 0)),
      count,
    ),
  };
}

function spectraOf(scene: Scene, batch: GraphBatch, count: number): Spectrum {
  const { vectors, values } = eigenpairs(scene, count);
  return {
    positions: retain(tf.mul(vectors, count ** -0.5)),
    roots: retain(tf.sqrt(tf.div<Tensor2D>(batch.sum(values), batch.sizes))),
  };
}

/**
 * Φ from the roots of the eigenvalues, equivariantly: r ← r + MLP(r) ∘ mean MLP′(r).
 *
 * @returns a function that gives [graphs × eigenvectors, dimensions]
 */
export function eigenvalueNetwork(parameters: Parameters, roots: Tensor2D, dimensions: number) {
  const input = new Linear(parameters.scope('input'), 1, dimensions, { fanIn: 1 });
  const layers = Array.from({ length: SET_LAYERS }, (_, index) =>
    ['own', 'all'].map((role) =>
      perceptron(parameters.scope(`${index}.${role}`), [dimensions, dimensions, dimensions]),
    ),
  );
  const byGraph = (x: Tensor2D) => tf.reshape(x, [...roots.shape, dimensions]);

  return (pass: Pass): Tensor2D =>
    tf.tidy(() => {
      const column = tf.reshape(roots, [roots.size, 1]) as Tensor2D;
      const present = tf.step(column);
      const phi = layers.reduce((r, [own, all]): Tensor2D => {
        const mean = tf.mul(
          tf.sum(byGraph(tf.mul(all(r, pass), present)), 1, true),
          1 / roots.shape[1],
        );
        return tf.add(r, tf.reshape(tf.mul(byGraph(own(r, pass)), mean), r.shape));
      }, input.apply(column));
      return tf.mul(unitRows(phi), present);
    });
}

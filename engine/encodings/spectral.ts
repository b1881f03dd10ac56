import type { Context } from '../context.js';
import type { Eigenpairs } from '../solvers/eigenpairs.js';
import { laplacianEigenpairs } from '../solvers/laplacian.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Encoding } from './encoding.js';

export interface SpectralOptions {
  /** Eigenvectors. A graph that has fewer gets columns of zeros. */
  readonly dimensions: number;
  readonly tolerance: number;
  readonly iterations: number;
}

/** The eigenvectors of an undirected graph's I − D^-1/2 A D^-1/2, after the trivial one. */
export function laplacianEncoding(context: Context, options: SpectralOptions): Encoding {
  const count = Math.min(options.dimensions + 1, context.graph.nodes);
  const found = laplacianEigenpairs(context, { ...options, count });

  const values = tf.tidy(() => padColumns(tf.slice(found.vectors, [0, 1]), options.dimensions));
  found.vectors.dispose();

  const eigenvalues = found.values.slice(1);
  const { metrics, notes } = describeSpectrum({ ...found, values: eigenvalues }, options);
  return { values, metrics, notes: [...notes, ...componentNotes(eigenvalues, 0)] };
}

/** @param connected - how many of the eigenvalues could be 0 on a connected graph */
export function componentNotes(eigenvalues: readonly number[], connected: number): string[] {
  const zeros = eigenvalues.filter((value) => value === 0).length;
  const note =
    `The graph is not connected: ${zeros} of the ${eigenvalues.length} eigenvectors have the ` +
    'eigenvalue 0, and each of those only marks a component.';
  return zeros > connected ? [note] : [];
}

export function padColumns(x: Tensor2D, width: number): Tensor2D {
  const [rows, filled] = x.shape;
  return tf.concat([x, tf.fill([rows, width - filled], 0)] as Tensor2D[], 1);
}

/** What a report says of a solver's outcome. */
export function describeSpectrum(
  { values, residual, converged }: Omit<Eigenpairs, 'vectors'>,
  { dimensions, tolerance }: SpectralOptions,
): Omit<Encoding, 'values'> {
  const notes: string[] = [];
  if (!converged) {
    notes.push(
      `The eigenvectors have not converged: the residual is ${residual.toPrecision(2)} and the ` +
        `tolerance ${tolerance}. Raise iterations or tolerance.`,
    );
  }
  if (values.length < dimensions) {
    notes.push(`The graph gives only ${values.length} eigenvectors; the other columns are zero.`);
  }
  return { metrics: { eigenvalues: values, residual, converged }, notes };
}

import type { Json } from '../task.js';
import type { Tensor2D } from '../tensorflow.js';

/** Numbers for each node that come from the graph's structure alone. */
export interface Encoding {
  /** [owned rows, width] */
  readonly values: Tensor2D;
  /** Equal on every worker, as are the notes. */
  readonly metrics: Readonly<Record<string, Json>>;
  readonly notes: readonly string[];
}

/**
 * - `structural` values mean the same on any graph
 * - `spectral` ones are unit eigenvectors, which match another graph's only loosely
 * - `fitted` ones mean nothing on another graph
 */
export type EncodingKind = 'structural' | 'spectral' | 'fitted';

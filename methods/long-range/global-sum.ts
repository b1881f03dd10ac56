/**
 * GraphMinNet's ⟨a_u, ā⟩, with a_u = B (diag(w_u) Φ ∘ diag(p_u) Φ) and ā its mean over all nodes.
 * Each form is rearranged so that no a_u is ever made.
 */
import { allReduce, meanOverNodes } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

/** The paper's types 4, 1, 2 and 3. Only the first ignores the eigenvectors' signs. */
export const PRODUCTS = ['separate', 'rows', 'columns', 'whole'] as const;

export interface GlobalTerms {
  /** [owned rows, eigenvectors]: W x_u */
  readonly w: Tensor2D;
  /** [owned rows, eigenvectors] */
  readonly p: Tensor2D;
  /** [eigenvectors, width]: Φ */
  readonly phi: Tensor2D;
  /** [eigenvectors, width]: Bᵀ */
  readonly b: Tensor2D;
}

export interface GlobalOptions {
  readonly product: (typeof PRODUCTS)[number];
  /** Whether features and positions are multiplied or added. `separate` never joins them. */
  readonly join: 'multiply' | 'add';
}

/** @returns [owned rows, width], or one column for `whole` */
export function globalSum(
  graph: ShardGraph,
  terms: GlobalTerms,
  { product, join }: GlobalOptions,
): Tensor2D {
  if (product === 'separate') return separateProducts(graph, terms);

  const { w, p, phi, b } = terms;
  const q: Tensor2D = join === 'add' ? tf.add(w, p) : tf.mul(w, p);
  const f = join === 'add' ? phi : tf.square(phi);
  const mean = tf.matMul(tf.mul(b, tf.reshape(meanOverNodes(graph, q), [-1, 1])), f, true);

  if (product === 'columns') return tf.matMul(q, tf.mul(f, tf.matMul(b, mean)));
  const byRow = tf.mul(b, tf.matMul(f, mean, false, true));
  return tf.matMul(q, product === 'rows' ? byRow : tf.sum(byRow, 1, true));
}

/** The mean over v of ⟨B A_u, B A_v⟩ by rows, times ⟨C_u, C_v⟩ whole. */
function separateProducts({ cluster, nodes }: ShardGraph, { w, p, phi, b }: GlobalTerms): Tensor2D {
  const [rows, count] = w.shape;
  const gram = tf.matMul(phi, phi, false, true);
  const t = tf.mul(allReduce(cluster, tf.matMul(p, w, true)), 1 / nodes);
  const r = tf.matMul(p, tf.mul(t, tf.sum(tf.square(phi), 1, true)));

  const pairs = tf.matMul(tf.reshape(w, [rows, count, 1]), tf.reshape(r, [rows, 1, count]));
  const reading = tf.mul(
    tf.mul(tf.reshape(b, [count, 1, -1]), tf.reshape(b, [1, count, -1])),
    tf.reshape(gram, [count, count, 1]),
  );
  return tf.matMul(tf.reshape(pairs, [rows, count ** 2]), tf.reshape(reading, [count ** 2, -1]));
}

/** [owned rows, 1]: ⟨W₁ C_u, W₂ C_u⟩ whole, where C_u = diag(p_u) Φ. */
export function selfTerm({ p, phi }: GlobalTerms, first: Tensor2D, second: Tensor2D): Tensor2D {
  const form = tf.mul(tf.matMul(first, second, true), tf.matMul(phi, phi, false, true));
  return tf.sum(tf.mul(tf.matMul(p, form), p), 1, true);
}

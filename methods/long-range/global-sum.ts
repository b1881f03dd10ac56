/**
 * GraphMinNet's ⟨a_u, ā⟩, with a_u = B (diag(w_u) Φ ∘ diag(p_u) Φ) and ā its mean over all nodes.
 * Each form is rearranged so that no a_u is ever made.
 */
import { graphMeans, type Members } from '../../engine/collections/members.js';
import { outerRows } from '../../engine/operators/rows.js';
import { type Tensor, type Tensor2D, tf } from '../../engine/tensorflow.js';

/** The paper's types 4, 1, 2 and 3. Only the first ignores the eigenvectors' signs. */
export const PRODUCTS = ['separate', 'rows', 'columns', 'whole'] as const;

export interface GlobalTerms {
  /** [owned rows, eigenvectors]: W x_u */
  readonly w: Tensor2D;
  /** [owned rows, eigenvectors] */
  readonly p: Tensor2D;
  /** [graphs × eigenvectors, width]: Φ. Only `separate` takes several graphs. */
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
  members: Members,
  terms: GlobalTerms,
  { product, join }: GlobalOptions,
): Tensor2D {
  if (product === 'separate') return separateProducts(members, terms);

  const { w, p, phi, b } = terms;
  const q: Tensor2D = join === 'add' ? tf.add(w, p) : tf.mul(w, p);
  const f = join === 'add' ? phi : tf.square(phi);
  const mean = tf.matMul(tf.mul(b, tf.reshape(graphMeans(members, q), [-1, 1])), f, true);

  if (product === 'columns') return tf.matMul(q, tf.mul(f, tf.matMul(b, mean)));
  const byRow = tf.mul(b, tf.matMul(f, mean, false, true));
  return tf.matMul(q, product === 'rows' ? byRow : tf.sum(byRow, 1, true));
}

/** The mean over a graph's v of ⟨B A_u, B A_v⟩ by rows, times ⟨C_u, C_v⟩ whole. */
function separateProducts(members: Members, { w, p, phi, b }: GlobalTerms): Tensor2D {
  const [[rows, count], [graphs]] = [w.shape, members.sizes.shape];
  const square = (x: Tensor) => tf.reshape(x, [x.shape[0], count, count]);
  const byGraph = tf.reshape(phi, [graphs, count, phi.shape[1]]);
  const gram = tf.reshape(tf.matMul(byGraph, byGraph, false, true), [
    graphs,
    count ** 2,
  ]) as Tensor2D;

  const means = square(tf.div(members.gram(p, w), members.sizes));
  const t = tf.mul(means, tf.sum(tf.square(byGraph), 2, true));
  const own = square(members.spread(tf.reshape(t, [graphs, count ** 2])));
  // One graph's matrix serves all its rows in a single product.
  const r = tf.matMul(tf.reshape(p, own.shape[0] === 1 ? [1, rows, count] : [rows, 1, count]), own);

  const pairs = tf.mul(outerRows(w, tf.reshape(r, w.shape)), members.spread(gram));
  const reading = tf.mul(tf.reshape(b, [count, 1, -1]), tf.reshape(b, [1, count, -1]));
  return tf.matMul(pairs, tf.reshape(reading, [count ** 2, -1]));
}

/** [owned rows, 1]: ⟨W₁ C_u, W₂ C_u⟩ whole, where C_u = diag(p_u) Φ. */
export function selfTerm({ p, phi }: GlobalTerms, first: Tensor2D, second: Tensor2D): Tensor2D {
  const form = tf.mul(tf.matMul(first, second, true), tf.matMul(phi, phi, false, true));
  return tf.sum(tf.mul(tf.matMul(p, form), p), 1, true);
}

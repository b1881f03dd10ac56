import { differentiate } from '../autograd/tape.js';
import { Collectives } from '../collectives.js';
import { solitary } from '../communicator.js';
import type { Context } from '../context.js';
import { iterate } from '../lifetime.js';
import { allReduce, meanOverNodes } from '../operators/rows.js';
import { type Input, project } from '../operators/sparse-rows.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { combine, innerProducts, randomBlock, symmetricEigen } from './blocks.js';
import { product, transpose } from './small.js';

const ROUNDS = 3;
/** Directions weaker than this share of the strongest are rounding, and are left to fade. */
const WEAKEST = 1e-6;

/**
 * The centred rows of x in about the subspace of their `count` leading principal components, by
 * subspace iteration. The basis follows from the seed, and its columns are in no order.
 *
 * @returns [owned rows, at most `count`]
 */
export function principalComponents(context: Context, x: Input, count: number): Tensor2D {
  const { graph, cluster } = context;
  const width = x.shape[1];
  const centred = (basis: Tensor2D): Tensor2D => {
    const rows = project(x, basis);
    return tf.sub(rows, meanOverNodes(graph, rows));
  };

  return tf.tidy(() => {
    const columns = new Int32Array(width).map((_, column) => column);
    const start = nearestOrthonormal(
      randomBlock(columns, Math.min(count, width), context.key('components')),
    );

    const basis = iterate(start, count < width ? ROUNDS : 0, (current) => {
      // The gradient of a product is the only transpose that every kind of input has.
      const { gradients } = differentiate(
        () => [project(x, current)],
        [current],
        [centred(current)],
      );
      return nearestOrthonormal(allReduce(cluster, gradients[0] as Tensor2D));
    });
    return centred(basis);
  });
}

/** V (VᵀV)^-1/2, which unlike a basis of eigenvectors changes little when V does. */
function nearestOrthonormal(v: Tensor2D): Tensor2D {
  const { values, vectors } = symmetricEigen(innerProducts(new Collectives(solitary), v, v));
  const lengths = values.map((value) => Math.sqrt(Math.max(value, WEAKEST * values[0])) || 1);
  const scaled = vectors.map((row) => row.map((entry, j) => entry / lengths[j]));
  return combine(v, product(scaled, transpose(vectors)));
}

/**
 * Attention with a factored similarity, s_ij = q_i · k_j for positive q and k. Each node carries
 * the outer product of its value and key, any linear operator mixes those states, and a query
 * reads the result, so no pair of nodes is ever formed.
 */
import { type Tensor2D, tf } from '../tensorflow.js';

/** φ(x) = elu(x) + 1 (Katharopoulos et al. 2020). */
export function positive(x: Tensor2D): Tensor2D {
  return tf.tidy(() => tf.add(tf.elu(x), 1));
}

/** [rows, (value width + 1) × key width]: [v ; 1] kᵀ. The 1 carries the normaliser. */
export function keyValueStates(keys: Tensor2D, values: Tensor2D): Tensor2D {
  const [rows, keyWidth] = keys.shape;
  const height = values.shape[1] + 1;

  return tf.tidy(() => {
    const padded = tf.concat([values, tf.fill([rows, 1], 1)], 1);
    const outer = tf.matMul(
      tf.reshape(padded, [rows, height, 1]),
      tf.reshape(keys, [rows, 1, keyWidth]),
    );
    return tf.reshape(outer, [rows, height * keyWidth]);
  });
}

/**
 * [rows, value width]: Σ_j s_ij v_j / (Σ_j s_ij + epsilon), over whatever was mixed into the
 * states.
 *
 * @param states - a row for each query, or one row for them all
 */
export function readStates(queries: Tensor2D, states: Tensor2D, epsilon: number): Tensor2D {
  const [rows, keyWidth] = queries.shape;
  const width = states.shape[1] / keyWidth - 1;

  return tf.tidy(() => {
    const sums =
      states.shape[0] === rows
        ? tf.matMul(
            tf.reshape(queries, [rows, 1, keyWidth]),
            tf.reshape(states, [rows, width + 1, keyWidth]),
            false,
            true,
          )
        : tf.matMul(queries, tf.reshape(states, [width + 1, keyWidth]), false, true);

    const flat = tf.reshape(sums, [rows, width + 1]);
    const normaliser = tf.add(tf.slice(flat, [0, width], [-1, 1]), epsilon);
    return tf.div(tf.slice(flat, [0, 0], [-1, width]), normaliser);
  });
}

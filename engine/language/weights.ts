/** A decoder's weights: its own, to train from nothing, or a checkpoint's, frozen and adapted. */

import { badInput, quote } from '../../graph/errors.js';
import { kernels } from '../kernels.js';
import { Linear } from '../layers/linear.js';
import type { Parameters } from '../layers/parameters.js';
import { fixedRows, gatherRows } from '../operators/rows.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { StoredTensors } from '../training/weights.js';
import type { DecoderShape, DecoderWeights } from './decoder.js';

const EMBEDDINGS = 'model.embed_tokens';
const ADAPTED = /self_attn|lm_head/;
/** Rows that are transposed together, so that both sides stay in the cache. */
const TILE = 32;

export function freshWeights(
  parameters: Parameters,
  { vocabulary, width }: DecoderShape,
): DecoderWeights {
  const table = parameters.matrix(`${EMBEDDINGS}.weight`, [vocabulary, width], { bound: 0.5 });
  return {
    embed: (tokens) => gatherRows(table, tokens),
    gain: (name) => parameters.matrix(`${name}.weight`, [1, width], 1, { weightDecay: 0 }),
    projection(name, inputs, outputs) {
      const linear = new Linear(parameters.scope(name), inputs, outputs, {
        bias: false,
        fanIn: inputs,
      });
      return (x) => linear.apply(x);
    },
  };
}

export function frozenWeights(
  stored: StoredTensors,
  { vocabulary, width }: DecoderShape,
): DecoderWeights {
  const read = (name: string, shape: number[]): Float32Array => {
    const tensor = stored.get(name);
    if (tensor && String(tensor.shape) === String(shape)) return tensor.values;
    throw badInput(
      `The decoder's weights have no ${quote(name)} of shape [${shape}], as its config.json implies. ` +
        "Copy the model's whole folder.",
    );
  };
  const table = fixedRows(read(`${EMBEDDINGS}.weight`, [vocabulary, width]), width);

  return {
    embed: (tokens) => kernels.gatherRows(table, tokens),
    gain: (name) => fixedRows(read(`${name}.weight`, [width]), width),
    projection(name, inputs, outputs) {
      const isTied = name === 'lm_head' && !stored.has('lm_head.weight');
      const values = read(`${isTied ? EMBEDDINGS : name}.weight`, [outputs, inputs]);
      const weight = fixedRows(transposed(values, outputs, inputs), outputs);
      const bias =
        stored.has(`${name}.bias`) && fixedRows(read(`${name}.bias`, [outputs]), outputs);
      return (x) => (bias ? tf.add(tf.matMul(x, weight), bias) : tf.matMul(x, weight));
    },
  };
}

function transposed(values: Float32Array, rows: number, columns: number): Float32Array {
  const result = kernels.allocate(values.length);
  for (let first = 0; first < rows; first += TILE) {
    const end = Math.min(first + TILE, rows);
    for (let column = 0; column < columns; column++) {
      for (let row = first; row < end; row++)
        result[column * rows + row] = values[row * columns + column];
    }
  }
  return result;
}

export interface AdapterOptions {
  readonly rank: number;
  readonly alpha: number;
  readonly dropout: number;
}

/**
 * LoRA (Hu et al. 2022) on attention and the head: x W + (α / rank) x A B, with B starting at 0.
 */
export function withAdapters(
  weights: DecoderWeights,
  parameters: Parameters,
  { rank, alpha, dropout }: AdapterOptions,
): DecoderWeights {
  return {
    ...weights,
    projection(name, inputs, outputs) {
      const frozen = weights.projection(name, inputs, outputs);
      if (!ADAPTED.test(name)) return frozen;

      const a = parameters.matrix(`${name}.down`, [inputs, rank], { bound: inputs ** -0.5 });
      const b = parameters.matrix(`${name}.up`, [rank, outputs], 0);
      return (x, pass, rowIds) =>
        tf.tidy(() => {
          const narrow = tf.mul(tf.matMul(pass.dropout(x, dropout, rowIds), a), alpha / rank);
          return tf.add<Tensor2D>(frozen(x, pass, rowIds), tf.matMul(narrow, b));
        });
    },
  };
}

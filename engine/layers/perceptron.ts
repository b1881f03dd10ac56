import { iterate } from '../lifetime.js';
import type { Input } from '../operators/sparse-rows.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { Linear, type LinearOptions } from './linear.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';

export interface PerceptronOptions {
  /** ReLU by default. */
  readonly activation?: (x: Tensor2D) => Tensor2D;
  /** After each activation. */
  readonly dropout?: number;
  readonly lastBias?: LinearOptions['bias'];
}

/** @param rowIds - for dropout, if the rows are not the owned nodes */
export type Perceptron = (x: Input, pass: Pass, rowIds?: Int32Array) => Tensor2D;

/** Linear layers from each width to the next, with an activation between them. */
export function perceptron(
  parameters: Parameters,
  widths: readonly number[],
  { activation = (x) => tf.relu(x), dropout = 0, lastBias = true }: PerceptronOptions = {},
): Perceptron {
  const [first, ...rest] = widths.slice(1).map((outputs, index) => {
    const bias = index === widths.length - 2 ? lastBias : true;
    return new Linear(parameters.scope(index), widths[index], outputs, { bias });
  });

  return (x, pass, rowIds) =>
    tf.tidy(() =>
      iterate(first.apply(x), rest.length, (h, index) =>
        rest[index].apply(pass.dropout(activation(h), dropout, rowIds)),
      ),
    );
}

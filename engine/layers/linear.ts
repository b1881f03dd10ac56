import { isConstant } from '../lifetime.js';
import type { Operator } from '../operators/adjacency.js';
import { ImplicitRows, type Input, project } from '../operators/sparse-rows.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { glorot, type Parameters } from './parameters.js';

export interface LinearOptions {
  /**
   * `frozen` is for one that batch norm cancels, whose gradient Adam would make out of rounding.
   */
  readonly bias?: boolean | 'frozen';
  /**
   * Draws the weights and the bias within ±1/√fanIn, as PyTorch's `Linear` does, which published
   * settings often rest on. Otherwise the weights are Glorot's and the bias is zero.
   */
  readonly fanIn?: number;
}

/** X W + b, for dense or sparse X. */
export class Linear {
  readonly weight: Tensor2D;
  readonly bias?: Tensor2D;

  constructor(
    parameters: Parameters,
    inputs: number,
    outputs: number,
    { bias = true, fanIn }: LinearOptions = {},
  ) {
    const scaled = fanIn === undefined ? undefined : { bound: 1 / Math.sqrt(fanIn) };
    this.weight = parameters.matrix('weight', [inputs, outputs], scaled ?? glorot(inputs, outputs));
    const group = bias === 'frozen' ? { frozen: true } : {};
    if (bias) this.bias = parameters.matrix('bias', [1, outputs], scaled ?? 0, group);
  }

  apply(x: Input): Tensor2D {
    return tf.tidy(() => this.shift(project(x, this.weight)));
  }

  /** A X W + b, with A applied on the narrower side, or to a constant X, where it is cached. */
  convolve(adjacency: Operator, x: Input): Tensor2D {
    const [inputs, outputs] = this.weight.shape;
    return tf.tidy(() =>
      !(x instanceof ImplicitRows) && (inputs <= outputs || isConstant(x))
        ? this.apply(adjacency.apply(x))
        : this.shift(adjacency.apply(project(x, this.weight))),
    );
  }

  private shift(x: Tensor2D): Tensor2D {
    return this.bias ? tf.add(x, this.bias) : x;
  }
}

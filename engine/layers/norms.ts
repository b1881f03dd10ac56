import { differentiable } from '../autograd/differentiable.js';
import { kernels } from '../kernels.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { batchNorm } from './batch-norm.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';

const EPSILON = 1e-5;

export type Norm = (x: Tensor2D, pass: Pass) => Tensor2D;

export const NORMS = ['none', 'layer', 'batch'] as const;

export type NormKind = (typeof NORMS)[number];

export function norm(kind: NormKind, parameters: Parameters, width: number): Norm {
  if (kind === 'none') return (x) => x;

  const scale = parameters.matrix('scale', [1, width], 1);
  const shift = parameters.matrix('shift', [1, width], 0);
  return kind === 'layer' ? (x) => layerNorm(x, scale, shift) : batchNorm(parameters, scale, shift);
}

/** Standardises each row. */
export function layerNorm(x: Tensor2D, scale: Tensor2D, shift: Tensor2D): Tensor2D {
  const { fused } = kernels;
  if (!fused) {
    const rowMean = (values: Tensor2D): Tensor2D => tf.mul(tf.sum(values, 1, true), 1 / x.shape[1]);
    const centred = tf.sub<Tensor2D>(x, rowMean(x));
    const standard = tf.mul(centred, tf.rsqrt(tf.add(rowMean(tf.square(centred)), EPSILON)));
    return tf.add(tf.mul(standard, scale), shift);
  }

  return differentiable(
    { x, scale, shift },
    {
      forward(save) {
        save([x, scale]);
        return fused.layerNorm(x, scale, shift, EPSILON);
      },
      backward(gradient, saved) {
        const [ofX, ofAffine] = fused.layerNormGradient(saved[0], saved[1], EPSILON, gradient);
        return {
          x: () => ofX,
          scale: () => tf.slice(ofAffine, 0, 1),
          shift: () => tf.slice(ofAffine, 1, 1),
        };
      },
    },
  );
}

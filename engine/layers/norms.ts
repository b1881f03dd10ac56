import { differentiable } from '../autograd/differentiable.js';
import { untaped } from '../autograd/tape.js';
import { kernels } from '../kernels.js';
import { meanOverNodes } from '../operators/rows.js';
import { weightedSum } from '../operators/weighted-sum.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';

const EPSILON = 1e-5;
/** The share of each step's statistics in the running ones. */
const MOMENTUM = 0.1;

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

/** Standardises each column over all workers' rows in training, and by running statistics otherwise. */
function batchNorm(parameters: Parameters, scale: Tensor2D, shift: Tensor2D): Norm {
  const means = parameters.matrix('mean', scale.shape, 0, { frozen: true });
  const variances = parameters.matrix('variance', scale.shape, 1, { frozen: true });

  return (x, { graph: { cluster }, training, replaying }) =>
    tf.tidy(() => {
      // The rows may stand for arcs.
      const all = { cluster, nodes: training ? cluster.sum(x.shape[0]) || 1 : 0 };
      const mean = training ? meanOverNodes(all, x) : means;
      const centred = tf.sub<Tensor2D>(x, mean);
      const variance = training ? tf.tidy(() => meanOverNodes(all, tf.square(centred))) : variances;

      if (training && !replaying) {
        untaped(() => {
          means.assign(weightedSum<Tensor2D>(1 - MOMENTUM, means, MOMENTUM, mean));
          variances.assign(weightedSum<Tensor2D>(1 - MOMENTUM, variances, MOMENTUM, variance));
          return undefined;
        });
      }
      return tf.add(tf.mul(centred, tf.mul(scale, tf.rsqrt(tf.add(variance, EPSILON)))), shift);
    });
}

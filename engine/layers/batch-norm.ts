import { differentiable } from '../autograd/differentiable.js';
import { untaped } from '../autograd/tape.js';
import type { Collectives } from '../collectives.js';
import { type FusedKernels, kernels } from '../kernels.js';
import { meanOverNodes } from '../operators/rows.js';
import { weightedSum } from '../operators/weighted-sum.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Parameters } from './parameters.js';
import type { Pass } from './pass.js';

const EPSILON = 1e-5;
/** The share of each step's statistics in the running ones. */
const MOMENTUM = 0.1;
const RUNNING = { frozen: true, statistic: true };

type Affine = readonly [scale: Tensor2D, shift: Tensor2D];
/** The output, and the [1, width] mean and variance that it was standardised by. */
type Standardised = [Tensor2D, Tensor2D, Tensor2D];

/**
 * Standardises each column over all workers' rows in training, and by running statistics otherwise.
 * The rows may stand for arcs.
 */
export function batchNorm(parameters: Parameters, ...affine: Affine) {
  const means = parameters.matrix('mean', affine[0].shape, 0, RUNNING);
  const variances = parameters.matrix('variance', affine[0].shape, 1, RUNNING);

  return (x: Tensor2D, { cluster, training, replaying }: Pass): Tensor2D =>
    tf.tidy(() => {
      if (!training) return rescaled(tf.sub(x, means), variances, affine);

      const { fused } = kernels;
      const [y, mean, variance] = fused
        ? inOnePass(fused, cluster, x, affine)
        : composed(cluster, x, affine);
      if (replaying) return y;

      untaped(() => {
        means.assign(weightedSum<Tensor2D>(1 - MOMENTUM, means, MOMENTUM, mean));
        variances.assign(weightedSum<Tensor2D>(1 - MOMENTUM, variances, MOMENTUM, variance));
        return undefined;
      });
      return y;
    });
}

function rescaled(centred: Tensor2D, variance: Tensor2D, [scale, shift]: Affine): Tensor2D {
  return tf.add(tf.mul(centred, tf.mul(scale, tf.rsqrt(tf.add(variance, EPSILON)))), shift);
}

function composed(cluster: Collectives, x: Tensor2D, affine: Affine): Standardised {
  const all = { cluster, nodes: cluster.sum(x.shape[0]) || 1 };
  const mean = meanOverNodes(all, x);
  const centred = tf.sub<Tensor2D>(x, mean);
  const variance = tf.tidy(() => meanOverNodes(all, tf.square(centred)));
  return [rescaled(centred, variance, affine), mean, variance];
}

/** One exchange in each direction, where the composition needs three forward and two back. */
function inOnePass(
  fused: FusedKernels,
  cluster: Collectives,
  x: Tensor2D,
  [scale, shift]: Affine,
): Standardised {
  const width = x.shape[1];
  const { rows, mean, variance } = momentsOf(fused, cluster, x);
  const inverse = variance.map((each) => 1 / Math.sqrt(each + EPSILON));
  const gain = scale.dataSync<'float32'>().map((each, column) => each * inverse[column]);
  const zeros = new Float32Array(width);
  const row = (values: Float32Array): Tensor2D => tf.tensor2d(values, [1, width]);

  const y = differentiable(
    { x, scale, shift },
    {
      forward(save) {
        save([x]);
        return fused.columnMix([x, x], [mean, gain, zeros, shift.dataSync<'float32'>()]);
      },
      backward(gradient, [saved]) {
        const own = fused.columnMoments([saved, gradient], [mean, zeros]);
        const all = cluster.sumArrays(own);
        const ofX = gain.map((each, i) => (-each * inverse[i] ** 2 * all[width + i]) / rows);
        const offset = gain.map((each, i) => (-each * all[i]) / rows);
        return {
          x: () => fused.columnMix([saved, gradient], [mean, ofX, gain, offset]),
          scale: () => row(inverse.map((each, i) => each * own[width + i])),
          shift: () => row(own.slice(0, width)),
        };
      },
    },
  );
  return [y, row(mean), row(variance)];
}

function momentsOf(fused: FusedKernels, cluster: Collectives, x: Tensor2D) {
  const [count, width] = x.shape;
  // Sums about one of the rows keep their precision however far the mean is from zero.
  const origin = new Float32Array(width);
  if (count > 0) kernels.downloadRows(x, Int32Array.of(0), origin);
  const about = fused.columnMoments([x, x], [origin, origin]);

  const sums = new Float64Array(2 * width + 1).fill(count);
  origin.forEach((value, i) => {
    sums[i] = about[i] + count * value;
    sums[width + i] = about[width + i] + value * (about[i] + sums[i]);
  });

  const totals = cluster.sumArrays(sums);
  const rows = totals[2 * width] || 1;
  const mean = origin.map((_, i) => totals[i] / rows);
  const variance = origin.map((_, i) =>
    Math.max(totals[width + i] / rows - (totals[i] / rows) ** 2, 0),
  );
  return { rows, mean, variance };
}

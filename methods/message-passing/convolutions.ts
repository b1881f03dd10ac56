/** The stack that `gcn` and `sage` share: they differ only in their convolution. */
import { z } from 'zod';
import { NORMS, norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import type { Network } from '../../engine/training/scene.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';
import { choice, direction, flag, haloOption, layerCount, rate, width } from '../option-types.js';
import { denseInputBytes, type Footprint, trainingOptions } from '../trained.js';

export const stackOptions = z.object({
  layers: layerCount(2, 'Convolutions, the last of which gives the prediction', 2),
  dimensions: width(64, 'The width of the hidden layers and the embeddings'),
  dropout: rate(0.5, 'Dropout on the hidden layers'),
  inputDropout: rate(0, 'Dropout on the features'),
  norm: choice(NORMS, 'none', 'Normalise hidden layers by row, or by column over all nodes'),
  residual: flag(false, 'Add the input of each inner layer to its output'),
  direction: direction('undirected'),
  halo: haloOption,
  ...trainingOptions(),
});

type StackOptions = z.output<typeof stackOptions>;

export type Convolution = (x: Input) => Tensor2D;

/** H ← ReLU(norm(convolve(dropout(H)))), and a last convolution with no activation. */
export function convolutionStack(
  { features, outputs }: NodeLearner,
  parameters: Parameters,
  options: StackOptions,
  convolution: (
    parameters: Parameters,
    inputs: number,
    outputs: number,
    bias: boolean,
  ) => Convolution,
): Network {
  const { dimensions, dropout } = options;

  const [first, ...inner] = Array.from({ length: options.layers - 1 }, (_, index) => {
    const scope = parameters.scope(`layers.${index}`);
    const inputs = index === 0 ? features.shape[1] : dimensions;
    // Batch norm cancels a bias, whose gradient would be only rounding for Adam to amplify.
    const convolve = convolution(scope, inputs, dimensions, options.norm !== 'batch');
    const normalise = norm(options.norm, scope.scope('norm'), dimensions);
    return (x: Input, pass: Pass): Tensor2D => tf.relu(normalise(convolve(x), pass));
  });
  const last = convolution(
    parameters.scope(`layers.${options.layers - 1}`),
    dimensions,
    outputs,
    true,
  );

  return {
    forward(pass) {
      const start = pass.block([], () => [
        first(pass.dropout(features, options.inputDropout), pass),
      ]);
      const [hidden] = pass.stack(start, inner, ([h], layer): [Tensor2D] => {
        const next = layer(pass.dropout(h, dropout), pass);
        return [options.residual ? tf.add(next, h) : next];
      });
      return { logits: last(pass.dropout(hidden, dropout)), embeddings: () => hidden };
    },
  };
}

export function stackTraffic(
  { layers, dimensions }: StackOptions,
  { classes }: ShardShape,
): number {
  return (layers - 1) * dimensions + classes;
}

/** @param branches - the linear maps in each convolution */
export function stackFootprint(
  options: StackOptions,
  shape: ShardShape,
  branches: number,
): Footprint {
  const { layers, dimensions } = options;
  const hidden = matrixBytes(shape, dimensions);
  const perLayer = hidden * (1 + branches + { none: 0, layer: 1, batch: 1 }[options.norm]);
  const dense = denseInputBytes(shape);

  return {
    saved: (layers - 1) * perLayer,
    savedWhenRecomputing: (layers - 2) * hidden + perLayer,
    working:
      (1 + branches) * hidden +
      dense * (options.inputDropout > 0 ? 2 : 1) +
      haloBytes(shape, Math.max(dimensions, dense > 0 ? shape.featureWidth : 0)) +
      arcBytes(shape, 2),
    parameters:
      branches * dimensions * (shape.featureWidth + (layers - 2) * dimensions + shape.classes),
  };
}

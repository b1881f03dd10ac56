/** The `mask` option, which gives an attention method MaskGT's learnt gate. */
import { arcMask } from '../../engine/layers/arc-mask.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import type { Tensor2D } from '../../engine/tensorflow.js';
import { arcBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';
import { amount, flag, width } from '../option-types.js';

export function maskOptions(initial: boolean) {
  return {
    mask: flag(initial, 'Learn which arcs attention may use'),
    maskWidth: width(8, "The width of the mask's network, which holds as many floats for each arc"),
    maskLearningRate: amount(
      0.03,
      "The mask's step size; it must learn before the network overfits",
    ),
  };
}

interface MaskOptions {
  readonly mask: boolean;
  readonly maskWidth: number;
  readonly maskLearningRate: number;
}

/** @returns a function that gives one pass's mask, or none, ready to be a block's inputs */
export function optionalMask(
  graph: ShardGraph,
  parameters: Parameters,
  inputs: number,
  { mask, maskWidth, maskLearningRate }: MaskOptions,
  heads = 1,
): (x: Input, pass: Pass) => Tensor2D[] {
  if (!mask) return () => [];

  // Its gradient is faint, and decay would outweigh it.
  const generate = arcMask(
    graph,
    parameters.scope('mask', { weightDecay: 0, learningRate: maskLearningRate }),
    [inputs, maskWidth, heads],
  );
  return (x, pass) => [generate(x, pass)];
}

/** @param heads - over all the layers that are masked */
export function maskBytes(
  { mask, maskWidth }: MaskOptions,
  shape: ShardShape,
  heads: number,
): number {
  return mask ? arcBytes(shape, 6 * maskWidth + 2 * heads + 4) : 0;
}

import type { Parameters } from '../../engine/layers/parameters.js';
import { type Perceptron, perceptron } from '../../engine/layers/perceptron.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { cleaned, TIME_COLUMNS } from './diffusion.js';
import type { Draft } from './draft.js';
import { type JudgeSizes, type PairHead, pairHead, type Trunk, trunk, type View } from './judge.js';

/** The graph to learn from, whole on every worker. Features are standardised. */
export interface Original {
  readonly draft: Draft;
  /** [nodes, width] */
  readonly nodes?: Tensor2D;
  /** [edges, width] */
  readonly edges?: Tensor2D;
}

export interface Denoiser {
  readonly trunk: Trunk;
  /** The log of how much likelier a pair is among the missing edges than among the proposals. */
  readonly missing: PairHead;
  readonly nodes?: Perceptron;
  readonly edges?: PairHead;
}

/** Its outputs are the log-odds of being real. */
export interface Discriminator {
  readonly trunk: Trunk;
  readonly pairs: PairHead;
  readonly nodes?: Perceptron;
}

export const widthOf = (x?: Tensor2D): number => x?.shape[1] ?? 0;

export function denoiser(
  parameters: Parameters,
  { nodes, edges }: Original,
  sizes: JudgeSizes,
): Denoiser {
  const { dimensions } = sizes;
  return {
    trunk: trunk(parameters.scope('trunk'), widthOf(nodes), sizes),
    missing: pairHead(parameters.scope('missing'), dimensions, 0, 1),
    nodes:
      nodes &&
      perceptron(parameters.scope('nodes'), [
        dimensions + widthOf(nodes),
        2 * dimensions,
        widthOf(nodes),
      ]),
    edges:
      edges &&
      pairHead(
        parameters.scope('edges'),
        dimensions,
        widthOf(edges) + TIME_COLUMNS,
        widthOf(edges),
      ),
  };
}

export function discriminator(
  parameters: Parameters,
  { nodes, edges }: Original,
  sizes: JudgeSizes,
): Discriminator {
  const { dimensions } = sizes;
  return {
    trunk: trunk(parameters.scope('trunk'), widthOf(nodes), sizes),
    pairs: pairHead(
      parameters.scope('pairs'),
      dimensions,
      edges ? widthOf(edges) + TIME_COLUMNS : 0,
      1,
    ),
    nodes:
      nodes &&
      perceptron(parameters.scope('nodes'), [dimensions + 3 * widthOf(nodes), dimensions, 1]),
  };
}

/** X̂ for the owned rows. */
export function cleanNodes(
  nodes: Perceptron,
  { pass }: View,
  states: Tensor2D,
  x: Tensor2D,
  signal: number,
): Tensor2D {
  return cleaned(x, nodes(tf.concat([states, x], 1), pass), signal);
}

/**
 * [owned rows, 1]. A node is set beside the mean of its neighbours, which a forged one is unlike.
 */
export function judgeNodes(nodes: Perceptron, view: View, states: Tensor2D, x: Tensor2D): Tensor2D {
  const around = view.meanAround(x);
  return nodes(tf.concat<Tensor2D>([states, x, around, tf.mul(x, around)], 1), view.pass);
}

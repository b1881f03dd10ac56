import { badInput, quote } from '../graph/errors.js';
import { PRESET_NAMES, type PresetName } from './presets.js';
import type { BalanceGoal } from './quality.js';

export const OBJECTIVES = ['cut', 'volume'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface PartitionOptions extends BalanceGoal {
  /** The same seed gives the same partition. Default 0. */
  readonly seed?: number;
  /** How far a part may exceed its due of the node weight. Default 0.03, which is 3%. */
  readonly imbalance?: number;
  /** `fast`, `default` or `strong`: more time buys a smaller cut. */
  readonly preset?: PresetName;
  /** What to minimise: the weight of cut edges (the default), or the halo rows. */
  readonly objective?: Objective;
}

export const DEFAULT_IMBALANCE = 0.03;

/** Nodes plus arcs. Refinement keeps two entries for each, under 32-bit indices. */
export const LARGEST_SIZE = 2 ** 30 - 1;

export function checkOptions(nodes: number, options: PartitionOptions): void {
  const { parts, seed, imbalance, preset, objective, nodeWeights, secondWeights, shares } = options;
  if (!Number.isInteger(parts) || parts < 1) {
    throw badInput(`parts is ${parts}. Give a whole number of at least 1.`);
  }
  if (parts > nodes) {
    throw badInput(`Cannot split ${nodes} nodes into ${parts} parts. Ask for at most ${nodes}.`);
  }
  if (seed !== undefined && !Number.isSafeInteger(seed)) {
    throw badInput(`seed is ${seed}. Give a whole number.`);
  }
  if (imbalance !== undefined && !(Number.isFinite(imbalance) && imbalance >= 0)) {
    throw badInput(`imbalance is ${imbalance}. Give a fraction of 0 or more, such as 0.03 for 3%.`);
  }

  checkChoice('preset', preset, PRESET_NAMES);
  checkChoice('objective', objective, OBJECTIVES);
  if (nodeWeights) checkNodeWeights(nodeWeights, nodes);
  if (secondWeights) checkNodeWeights(secondWeights, nodes);
  if (shares) checkShares(shares, parts);
}

export function checkShares(shares: ArrayLike<number>, parts: number): void {
  if (shares.length !== parts) {
    throw badInput(`There are ${shares.length} shares for ${parts} parts. Give one for each part.`);
  }
  for (let part = 0; part < parts; part++) {
    if (Number.isFinite(shares[part]) && shares[part] > 0) continue;
    throw badInput(`The share of part ${part} is ${shares[part]}. Give a number above 0.`);
  }
}

function checkNodeWeights(weights: ArrayLike<number>, nodes: number): void {
  if (weights.length !== nodes) {
    throw badInput(
      `There are ${weights.length} node weights for ${nodes} nodes. Give one for each node.`,
    );
  }
  for (let node = 0; node < nodes; node++) {
    if (Number.isFinite(weights[node]) && weights[node] >= 0) continue;
    throw badInput(`The node weight at index ${node} is ${weights[node]}. Give 0 or more.`);
  }
}

export function checkChoice(
  name: string,
  value: string | undefined,
  choices: readonly string[],
): void {
  if (value === undefined || choices.includes(value)) return;
  throw badInput(`Unknown ${name} ${quote(String(value))}. Choose from: ${choices.join(', ')}.`);
}

import { badInput } from '../errors.js';

export interface GeneratorOptions {
  /** Default 1,000,000. */
  readonly nodes?: number;
  /** The mean degree of the communities graph. Default 20, or half a community if that is less. */
  readonly degree?: number;
  /** Default: one for every 1,000 nodes, and at least 10 where each then has 10 nodes. */
  readonly communities?: number;
  /** The share of edges that join two communities. Default 0.2. */
  readonly mixing?: number;
  /** Features per node. Default 128; 0 writes none. */
  readonly width?: number;
  /** Default 10. */
  readonly classes?: number;
  readonly seed?: number;
}

export type GeneratorSettings = Required<GeneratorOptions>;

/** Keeps every array of a generator within 32-bit indices. */
const MAX_ARCS = 1e9;

export function resolveOptions(options: GeneratorOptions): GeneratorSettings {
  const { nodes = 1_000_000, mixing = 0.2, width = 128, classes = 10, seed = 0 } = options;
  checkInteger('nodes', nodes, 2, MAX_ARCS / 10);

  const fewest = Math.max(1, Math.min(10, Math.floor(nodes / 10)));
  const { communities = Math.max(fewest, Math.round(nodes / 1000)) } = options;
  checkInteger('communities', communities, 1, Math.floor(nodes / 2));

  const { degree = Math.min(20, nodes / communities / 2) } = options;
  checkNumber('degree', degree, 1, Math.min(nodes - 1, MAX_ARCS / nodes));
  checkNumber('mixing', mixing, 0, 1);
  checkInteger('width', width, 0, 65_536);
  checkInteger('classes', classes, 1, 1000);
  checkInteger('seed', seed, -(2 ** 31), 2 ** 32 - 1);

  return { nodes, degree, communities, mixing, width, classes, seed };
}

function checkNumber(name: string, value: number, least: number, most: number): void {
  if (!(value >= least && value <= most)) {
    throw badInput(`--${name} is ${value}. Give a number from ${least} to ${most}.`);
  }
}

function checkInteger(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value)) throw badInput(`--${name} is ${value}. Give a whole number.`);
  checkNumber(name, value, least, most);
}

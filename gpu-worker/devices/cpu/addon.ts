import { createRequire } from 'node:module';
import { badInput, quote } from '../../../graph/errors.js';
import { type Announce, buildAddon, findAddon } from './addon-build.js';
import { LEVELS, libraryIn, type SimdLevel } from './addon-compiler.js';
import type { Routines } from './routines.js';

type Floats = Float32Array;
type Ints = Int32Array;

/** The functions of `native/`, where each is described. All check their shapes and indices. */
export interface Addon extends Routines {
  supportedLanes(): number;
  watchStopFlag(flag: Ints): void;
  setThreads(threads: number): void;
  prepareBuffer(buffer: Floats): number;
  discardBuffer(buffer: Floats): void;
  readFinite(file: number, position: number, out: Floats): number;

  visitOrder(offsets: Ints, columns: Ints, order: Ints): void;
  sparseProductInOrder(order: Ints, ...product: Parameters<Routines['sparseProduct']>): void;
  mixedProduct(
    weights: Floats,
    addend: Floats,
    ...product: Parameters<Addon['sparseProductInOrder']>
  ): void;

  denseProduct(
    a: Floats,
    transposeA: boolean,
    b: Floats,
    transposeB: boolean,
    batches: number,
    m: number,
    n: number,
    k: number,
    out: Floats,
  ): void;
  unary(name: string, x: Floats, parameter: number, out: Floats): void;
  binary(
    name: string,
    a: Floats,
    aShape: Ints,
    b: Floats,
    bShape: Ints,
    p: number,
    q: number,
    out: Floats,
    shape: Ints,
  ): void;
  sumAxis(x: Floats, outer: number, length: number, inner: number, out: Floats): void;
  rowMaxima(x: Floats, width: number, out: Floats): void;
  rowCumulativeSums(x: Floats, width: number, reverse: boolean, out: Floats): void;
  rowSoftmax(x: Floats, width: number, out: Floats): void;
  copyColumns(
    x: Floats,
    xWidth: number,
    start: number,
    width: number,
    out: Floats,
    outWidth: number,
    outStart: number,
  ): void;
  fill(value: number, out: Floats): void;
  firstNonFinite(x: Floats): number;

  edgeSum(
    offsets: Ints,
    columns: Ints,
    a: Floats,
    b: Floats,
    heads: number,
    slope: number,
    out: Floats,
  ): void;
  layerNorm(x: Floats, scale: Floats, shift: Floats, epsilon: number, out: Floats): void;
  layerNormGradient(
    x: Floats,
    scale: Floats,
    epsilon: number,
    gradient: Floats,
    ofX: Floats,
    ofAffine: Floats,
  ): void;
  columnMoments(x: Floats, y: Floats, xCentre: Floats, yCentre: Floats, out: Floats): void;
  columnMix(...inputsCoefficientsAndOutput: Floats[]): void;
  pairUpdate(offsets: Ints, columns: Ints, width: number, ...inputsAndOutput: Floats[]): void;
  pairUpdateGradient(
    offsets: Ints,
    columns: Ints,
    width: number,
    ...inputsAndOutputs: Floats[]
  ): void;
  sumWithEdges: Addon['pairUpdate'];
  sumWithEdgesGradient: Addon['pairUpdate'];
  gatedMix(gates: Floats, a: Floats, b: Floats, chunk: number, out: Floats): void;
  gatedMixGradient(
    gates: Floats,
    a: Floats,
    b: Floats,
    chunk: number,
    gradient: Floats,
    ...out: Floats[]
  ): void;
  adamStep(...statesCoefficientsAndOutputs: (Floats | number)[]): void;
}

/** Floats in a vector. */
const LANES: Record<SimdLevel, number> = { plain: 4, neon: 4, avx2: 8, avx512: 16 };

export type { SimdLevel };

export interface NativeKernels {
  readonly addon: Addon;
  readonly level: SimdLevel;
}

let folder: string | undefined;

export function loadLevel(level: SimdLevel): Addon {
  folder ??= findAddon();
  if (!folder) throw new Error('The CPU kernels have not been built.');
  return createRequire(import.meta.url)(libraryIn(folder, level));
}

/** The levels that are built and that this processor can run, narrowest first. */
export function runnableLevels(): SimdLevel[] {
  folder ??= findAddon();
  if (!folder) return [];

  const lanes = loadLevel(LEVELS[0]).supportedLanes();
  return LEVELS.filter((level) => LANES[level] <= lanes);
}

let chosen: { readonly native?: NativeKernels } | undefined;

/** The widest runnable level, or the one that `HALOGRAPH_SIMD` names; `none` is the slow path. */
export function loadAddon(): NativeKernels | undefined {
  chosen ??= { native: choose(process.env.HALOGRAPH_SIMD) };
  return chosen.native;
}

/**
 * Builds the addon if this is its first use.
 *
 * @returns why `loadAddon` will give nothing, and the remedy, if that is so
 */
export async function prepareAddon(announce: Announce): Promise<string | undefined> {
  if (process.env.HALOGRAPH_SIMD === 'none') return 'HALOGRAPH_SIMD is none.';

  try {
    folder ??= await buildAddon(announce);
    runnableLevels();
    return undefined;
  } catch (error) {
    chosen = {};
    const { message } = error as Error;
    return folder ? `${message}. Remove ${folder} to have them built again.` : message;
  }
}

function choose(wanted: string | undefined): NativeKernels | undefined {
  if (wanted === 'none') return undefined;

  const levels = runnableLevels();
  const level = wanted ? levels.find((each) => each === wanted) : levels.at(-1);
  if (wanted && !level) {
    const choices = [...levels, 'none'].join(', ');
    throw badInput(`HALOGRAPH_SIMD=${quote(wanted)} cannot run here. Choose from ${choices}.`);
  }
  return level && { addon: loadLevel(level), level };
}

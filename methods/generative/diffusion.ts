/**
 * The forward process, which thins the edges and drowns the features, and one step back from it.
 */
import { weightedSum } from '../../engine/operators/weighted-sum.js';
import { randomBlock } from '../../engine/solvers/blocks.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { inOrder } from '../../graph/growing-array.js';
import { deriveKey, uniform } from '../../graph/random.js';
import { type Draft, joinPairs, type Pairs, pickPairs } from './draft.js';

/** Keeps the first steps of the cosine schedule from being empty (Nichol and Dhariwal 2021). */
const OFFSET = 0.008;

/**
 * a_t, from 1 at time 0 to 0 at time 1: the share of the edges, and of the features' variance,
 * left.
 */
export function signalAt(time: number): number {
  const level = (t: number): number => Math.cos((Math.PI / 2) * ((t + OFFSET) / (1 + OFFSET))) ** 2;
  return level(time) / level(0);
}

/** √a x + √(1 − a) noise */
export function noised(x: Tensor2D, signal: number, rowIds: Int32Array, key: number): Tensor2D {
  return tf.tidy(() =>
    weightedSum(Math.sqrt(signal), x, Math.sqrt(1 - signal), randomBlock(rowIds, x.shape[1], key)),
  );
}

/** Keeps each edge with the given chance. @returns the rest too, by position */
export function thinned(
  whole: Draft,
  chance: number,
  key: number,
): { kept: Pairs; lost: Int32Array } {
  const all = inOrder(whole.size);
  const survives = (edge: number): boolean => uniform(key, edge, 0) < chance;
  return {
    kept: pickPairs(whole.edges, all.filter(survives)),
    lost: all.filter((edge) => !survives(edge)),
  };
}

/** With random edges added until there are `least`. */
export function toppedUp(draft: Draft, least: number, key: number): Draft {
  let result = draft;
  for (let round = 0; result.size < least && round < 10; round++) {
    const missing = Math.ceil(least) - result.size;
    result = result.with(
      joinPairs(
        result.edges,
        result.distinct(result.randomPairs(2 * missing, deriveKey(key, round)), missing),
      ),
    );
  }
  return result;
}

/**
 * A draw from q(x at `next` | x at `signal`, clean), whose mean is moved by its variance times
 * `push`.
 */
export function stepBack(
  [x, clean, push]: readonly [Tensor2D, Tensor2D, Tensor2D?],
  [signal, next]: readonly number[],
  rowIds: Int32Array,
  key: number,
): Tensor2D {
  const kept = signal / next;
  const variance = ((1 - kept) * (1 - next)) / (1 - signal);
  const mean = weightedSum(
    (Math.sqrt(next) * (1 - kept)) / (1 - signal),
    clean,
    (Math.sqrt(kept) * (1 - next)) / (1 - signal),
    x,
  );
  const moved = push ? weightedSum(1, mean, variance, push) : mean;
  return weightedSum(1, moved, Math.sqrt(variance), randomBlock(rowIds, x.shape[1], key));
}

/** The clean values that a network's output stands for. Zero is right for Gaussian data. */
export function cleaned(x: Tensor2D, output: Tensor2D, signal: number): Tensor2D {
  return weightedSum(Math.sqrt(signal), x, Math.sqrt(1 - signal), output);
}

/** A row of values that a network reads the level of noise from. */
export const TIME_COLUMNS = 3;

export function withTime(x: Tensor2D, signal: number): Tensor2D {
  const time = tf.tensor2d([[signal, Math.sqrt(1 - signal), Math.log(signal + 0.01) / 2]]);
  return tf.concat([x, tf.add<Tensor2D>(tf.fill([x.shape[0], 1], 0), time)], 1);
}

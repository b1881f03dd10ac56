import { untaped } from '../autograd/tape.js';
import type { Collectives } from '../collectives.js';
import { iterate, onHost } from '../lifetime.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** Measuring the change costs about a fifth of a step. */
const STEPS_PER_CHECK = 5;

/**
 * Repeats a step, with no gradient, until no entry on any worker changes by more than `tolerance`.
 *
 * @returns the last value, and the largest change in the step that led to it
 */
export function fixedPoint(
  cluster: Collectives,
  start: Tensor2D,
  step: (x: Tensor2D) => Tensor2D,
  { iterations, tolerance }: { iterations: number; tolerance: number },
): { value: Tensor2D; residual: number } {
  let residual = Number.POSITIVE_INFINITY;

  const value = untaped(() => {
    let x = tf.clone(start);
    for (let done = 0; done < iterations && residual > tolerance; done += STEPS_PER_CHECK) {
      const before = iterate(x, Math.min(STEPS_PER_CHECK, iterations - done) - 1, step);
      x.dispose();
      x = tf.tidy(() => step(before));
      residual = cluster.max(largestDifference(x, before));
      before.dispose();
    }
    return x;
  });
  return { value, residual };
}

function largestDifference(a: Tensor2D, b: Tensor2D): number {
  return a.size === 0 ? 0 : onHost(() => tf.max(tf.abs(tf.sub(a, b))).dataSync()[0]);
}

/** DRGNN's layer: the H with H = σ(2H − γ M⁻¹ H − B), where M = I + α J + β Â. */
import { adjacency } from '../../engine/operators/adjacency.js';
import { componentProjection } from '../../engine/operators/component-projection.js';
import { weightedSum } from '../../engine/operators/weighted-sum.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';

/** Keeps the inequalities that make the solution unique strict. */
const EPSILON = 1e-5;

export interface SplittingOptions {
  /** Whether M has J, which projects on √degree within each component. */
  readonly global: boolean;
  /** Of σ below zero. */
  readonly slope: number;
  /** Peaceman-Rachford takes twice the step of Douglas-Rachford, to the same solution. */
  readonly splitting: 'douglas' | 'peaceman';
}

/** @param given - B, and then α, β and γ as [1, 1] */
export type Splitting = (u: Tensor2D, given: readonly Tensor2D[]) => Tensor2D;

/** One step on U, of which H = σ(U). It needs no inverse. */
export function splitting(graph: ShardGraph, options: SplittingOptions): Splitting {
  const looped = graph.withSelfLoops();
  const smoothing = adjacency(looped, 'symmetric');
  const pooling =
    options.global &&
    componentProjection(
      graph,
      looped.degrees().map((d) => Math.sqrt(d || 1)),
    );
  const stride = options.splitting === 'douglas' ? 1 : 2;

  return (u, [b, alpha, beta, gamma]) => {
    const h = tf.leakyRelu(u, options.slope);
    const z = tf.tidy(() => tf.sub<Tensor2D>(weightedSum(2, h, -1, u), b));
    const local = tf.tidy(() => tf.add(z, tf.mul(smoothing.apply(z), beta)));
    const mixed = pooling ? tf.tidy(() => tf.add(local, tf.mul(pooling.apply(z), alpha))) : local;
    return tf.add(weightedSum(1, u, -stride, h), tf.mul(mixed, tf.div(stride, gamma)));
  };
}

/**
 * α, β and γ from any raw values, such that |β| < 1, 1 + α + β > 0 and γ > 1 + |α| + |β|.
 *
 * @param margin - how γ's raw value gives its excess over that bound. Range grows as this shrinks.
 */
export function constrained(
  [a, b, g]: readonly Tensor2D[],
  { global, margin }: { global: boolean; margin: 'sigmoid' | 'relu' },
): Tensor2D[] {
  const signed = (raw: Tensor2D): Tensor2D => tf.mul(tf.tanh(tf.mul(raw, 0.5)), 1 - EPSILON);
  const beta = signed(b);
  const least = tf.sub(EPSILON - 1, beta);
  const alpha = tf.mul<Tensor2D>(tf.add(least, tf.relu(tf.sub(signed(a), least))), Number(global));

  const bound = tf.add(tf.add(tf.abs(alpha), tf.abs(beta)), 1 + EPSILON);
  return [alpha, beta, tf.add(bound, margin === 'relu' ? tf.relu(g) : tf.sigmoid(g))];
}

/** Complex eigenvectors, from those of a Hermitian matrix's real form. */
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Small } from './blocks.js';

/** An entry counts as non-negligible when its square is this share of the mean square. */
const ANCHOR_SHARE = 0.3;

/**
 * Picks k vectors that are orthonormal as complex ones out of 2k real eigenvectors V, by pivoted
 * Gram-Schmidt. The first 2j + 1 always hold a direction that j chosen ones and their i-folds miss.
 *
 * @param gram - of [V, iV]
 * @returns [4k, k] coefficients on [V, iV]
 */
export function independentVectors(gram: Small): Small {
  const half = gram.length / 2;
  const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);
  const metric = (a: number[]): number[] => gram.map((row) => dot(row, a));
  const candidates = gram.slice(0, half).map((row, i) => row.map((_, j) => Number(i === j)));
  const remaining = candidates.map(() => 1);

  const chosen: Small = [];
  while (chosen.length < half / 2) {
    const best = remaining.indexOf(Math.max(...remaining.slice(0, 2 * chosen.length + 1)));
    const length = Math.sqrt(dot(candidates[best], metric(candidates[best])));
    const z = candidates[best].map((x) => x / length);
    chosen.push(z);

    for (const taken of [z, [...z.slice(half).map((x) => -x), ...z.slice(0, half)]]) {
      const image = metric(taken);
      candidates.forEach((candidate, i) => {
        const along = dot(candidate, image);
        candidates[i] = candidate.map((x, j) => x - along * taken[j]);
        remaining[i] -= along ** 2;
      });
    }
  }
  return gram.map((_, i) => chosen.map((z) => z[i]));
}

/**
 * Turns each unit vector so that its first non-negligible entry is real and positive.
 *
 * @param z - [owned rows, 2 × count]: real parts, then imaginary ones
 * @returns the two parts
 */
export function fixPhases({ cluster, nodes, globalIds }: ShardGraph, z: Tensor2D): Tensor2D[] {
  const count = z.shape[1] / 2;
  const entries = z.dataSync();

  // For each vector, this worker's first non-negligible entry: its node, cosine and sine.
  const anchors = new Float64Array(3 * count).fill(nodes);
  globalIds.forEach((id, row) => {
    for (let j = 0; j < count; j++) {
      if (id > anchors[3 * j]) continue;

      const [x, y] = [entries[2 * row * count + j], entries[(2 * row + 1) * count + j]];
      const size = Math.hypot(x, y);
      if (size ** 2 * nodes > ANCHOR_SHARE) anchors.set([id, x / size, y / size], 3 * j);
    }
  });

  const all = cluster.allGather(anchors);
  const [cosines, sines] = [1, 2].map((field) =>
    Array.from({ length: count }, (_, j) => {
      const first = all.reduce((best, each) => (each[3 * j] < best[3 * j] ? each : best));
      return first[3 * j + field];
    }),
  );
  const [real, imaginary] = tf.split<Tensor2D>(z, 2, 1);
  return [
    tf.add(tf.mul(real, cosines), tf.mul(imaginary, sines)),
    tf.sub(tf.mul(imaginary, cosines), tf.mul(real, sines)),
  ];
}

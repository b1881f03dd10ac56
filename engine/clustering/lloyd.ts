import type { Collectives } from '../collectives.js';
import { kernels } from '../kernels.js';
import { onHost } from '../lifetime.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** Rows are scored against the centres in blocks of this many products. */
const BLOCK_SCORES = 1 << 20;

export interface WeightedPoints {
  /** [rows, width] */
  readonly x: Tensor2D;
  readonly weights: Float32Array;
}

/** One run of k-means. */
export interface Run {
  /** [clusters, width] */
  readonly centres: Float32Array;
  /** [rows] */
  readonly cluster: Int32Array;
  /** Σ weight · (‖x‖² − ‖x − centre‖²), which is largest where the inertia is least. */
  explained: number;
}

/**
 * Lloyd's iterations on points that are spread over the workers, for several runs at once so that
 * they share each matrix product. An empty cluster keeps its centre.
 *
 * @param settled - a run ends once no more than this many points change cluster
 */
export function lloyd(
  workers: Collectives,
  points: WeightedPoints,
  starts: readonly Float32Array[],
  { iterations, settled }: { iterations: number; settled: number },
): Run[] {
  const [rows, width] = points.x.shape;
  const clusters = starts[0].length / width;
  const runs = starts.map((centres) => ({
    centres: centres.slice(),
    cluster: new Int32Array(rows).fill(-1),
    explained: 0,
  }));

  for (let moving = runs, done = 0; moving.length > 0 && done < iterations; done++) {
    const tally = onHost(() => assign(points, moving, clusters));
    const [sums, masses, moved] = tally.map((values) => workers.sumArrays(values));

    moving.forEach((run, index) => {
      run.explained = 0;
      for (let centre = 0; centre < clusters; centre++) {
        const at = index * clusters + centre;
        for (let i = 0; i < width && masses[at] > 0; i++) {
          const mean = sums[at * width + i] / masses[at];
          run.centres[centre * width + i] = mean;
          run.explained += masses[at] * mean * mean;
        }
      }
    });
    moving = moving.filter((_, index) => moved[index] > settled);
  }
  return runs;
}

/** Moves each point to its nearest centre. @returns the clusters' sums and masses, and the moves */
function assign(
  { x, weights }: WeightedPoints,
  runs: readonly Run[],
  clusters: number,
): Float64Array[] {
  const [rows, width] = x.shape;
  const count = runs.length * clusters;
  const all = new Float32Array(count * width);
  for (const [index, run] of runs.entries()) all.set(run.centres, index * clusters * width);

  const centres = tf.tensor2d(all, [count, width]);
  const halfSquares = tf.mul(tf.sum(tf.square(centres), 1), 0.5);
  const [sums, masses, moved] = [all.length, count, runs.length].map((n) => new Float64Array(n));

  const blockRows = Math.ceil(BLOCK_SCORES / count);
  for (let first = 0; first < rows; first += blockRows) {
    tf.tidy(() => {
      const size = Math.min(blockRows, rows - first);
      const block = tf.slice(x, [first, 0], [size, width]);
      const nearness = tf
        .sub(tf.matMul(block, centres, false, true), halfSquares)
        .dataSync<'float32'>();
      const members = kernels.allocate(size * count).fill(0);

      for (let index = 0; index < runs.length; index++) {
        const { cluster } = runs[index];
        for (let row = 0; row < size; row++) {
          const start = row * count + index * clusters;
          const nearest = largestOf(nearness, start, clusters);
          if (cluster[first + row] !== nearest) moved[index]++;
          cluster[first + row] = nearest;
          members[start + nearest] = weights[first + row];
          masses[index * clusters + nearest] += weights[first + row];
        }
      }

      const added = tf.matMul(tf.tensor2d(members, [size, count]), block, true).dataSync();
      for (let i = 0; i < sums.length; i++) sums[i] += added[i];
    });
  }
  return [sums, masses, moved];
}

function largestOf(values: Float32Array, start: number, length: number): number {
  let best = 0;
  for (let i = 1; i < length; i++) if (values[start + i] > values[start + best]) best = i;
  return best;
}

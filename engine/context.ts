import { badInput } from '../graph/errors.js';
import type { DenseMatrix, FeatureMatrix } from '../graph/node-data.js';
import { namedKey } from '../graph/random.js';
import { Collectives } from './collectives.js';
import { kernels } from './kernels.js';
import { ShardGraph } from './shard-graph.js';
import type { Progress, ShardTask } from './task.js';
import { type Tensor2D, tf } from './tensorflow.js';

/** All that a method sees of its job. */
export class Context {
  readonly cluster: Collectives;
  readonly graph: ShardGraph;

  /** @param graph - replaces the task's own, with the same rows */
  constructor(
    readonly task: ShardTask,
    graph?: ShardGraph,
  ) {
    this.cluster = new Collectives(task.communicator);
    this.graph = graph ?? ShardGraph.connect(this.cluster, task.shard);
  }

  /** The random key for one purpose, the same on every worker. */
  key(purpose: string): number {
    return namedKey(this.task.seed, purpose);
  }

  progress(progress: Progress): void {
    this.task.onProgress?.(progress);
  }

  /** Reads the owned rows' features, in the form in which they are stored. */
  readFeatures(): FeatureMatrix {
    if (!this.task.readFeatures) {
      throw badInput('This method needs node features. Give them with --features FILE.');
    }
    return this.task.readFeatures((length) => kernels.allocate(length));
  }
}

export function toTensor(matrix: FeatureMatrix): Tensor2D {
  return tf.tensor2d(toDense(matrix).values, [matrix.rows, matrix.width]);
}

export function toDense(matrix: FeatureMatrix): DenseMatrix {
  if (matrix.kind === 'dense') return matrix;

  const { rows, width } = matrix;
  const values = kernels.allocate(rows * width).fill(0);
  for (let row = 0; row < rows; row++) {
    for (let entry = matrix.offsets[row]; entry < matrix.offsets[row + 1]; entry++) {
      values[row * width + matrix.columns[entry]] = matrix.values[entry];
    }
  }
  return { kind: 'dense', rows, width, values };
}

/** A result, on the host. One that has overflowed is refused, so that no file holds a NaN. */
export function toMatrix(x: Tensor2D): DenseMatrix {
  if (!Number.isFinite(tf.tidy(() => tf.sum(x).dataSync()[0]))) {
    throw badInput(
      'The result overflowed 32-bit floats. Scale the features or edge weights down, ' +
        'or use a normalisation.',
    );
  }
  return { kind: 'dense', rows: x.shape[0], width: x.shape[1], values: kernels.download(x) };
}

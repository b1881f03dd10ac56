/** NEUTAG's binary codes for dense features: a student with a k-sparse layer copies a teacher. */
import { kernels } from '../../engine/kernels.js';
import { Linear } from '../../engine/layers/linear.js';
import { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { constant, onHost } from '../../engine/lifetime.js';
import { straightThrough } from '../../engine/operators/activations.js';
import { SparsePattern } from '../../engine/sparse-pattern.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Schedule } from '../../engine/training/loop.js';
import { crossEntropy, squaredError } from '../../engine/training/losses.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import type { Network, NetworkOutput } from '../../engine/training/scene.js';

export interface CodeOptions {
  readonly codes: number;
  readonly codesPerNode: number;
  readonly stageEpochs: number;
  readonly dimensions: number;
}

/** The columns of each row's `count` largest entries. */
function largestEntries(x: Tensor2D, count: number): SparsePattern {
  const [rows, width] = x.shape;
  const values = x.dataSync<'float32'>().slice();
  const columns = new Int32Array(rows * count);

  for (let at = 0; at < columns.length; at++) {
    const start = Math.floor(at / count) * width;
    let best = start;
    for (let i = start + 1; i < start + width; i++) if (values[i] > values[best]) best = i;
    values[best] = Number.NEGATIVE_INFINITY;
    columns[at] = best - start;
  }
  return new SparsePattern(
    new Int32Array(rows + 1).map((_, row) => row * count),
    columns,
    width,
  );
}

function indicator({ rows, columnCount, columns, arcRows }: SparsePattern): Tensor2D {
  const values = kernels.allocate(rows * columnCount).fill(0);
  for (let arc = 0; arc < columns.length; arc++)
    values[arcRows[arc] * columnCount + columns[arc]] = 1;
  return tf.tensor2d(values, [rows, columnCount]);
}

/** [owned rows, codes]: the codes that each node has. Only training labels shape them. */
export function learnCodes(learner: NodeLearner, options: CodeOptions): SparsePattern {
  const { graph, features, outputs, objective } = learner;
  const { codes, codesPerNode } = options;
  const classifies = learner.supervision.target.kind === 'classes';
  const schedule: Schedule = {
    epochs: options.stageEpochs,
    patience: 20,
    metric: 'loss',
    optimiser: 'adam',
    learningRate: 0.01,
    weightDecay: 5e-4,
  };

  const teacher = learner.fitStage<Network>({
    name: 'teacher',
    schedule,
    build(parameters) {
      const network = perceptron(parameters, [features.shape[1], options.dimensions, outputs]);
      return {
        forward(pass) {
          const logits = network(features, pass);
          return { logits, embeddings: () => logits };
        },
      };
    },
  });
  const taught = constant(
    tf.tidy(() => {
      const { logits } = teacher.forward(new Pass(graph));
      return classifies ? tf.softmax(logits) : logits;
    }),
  );

  const student = learner.fitStage<Network>({
    name: 'student',
    schedule,
    build(parameters) {
      const encoder = new Linear(parameters.scope('encoder'), features.shape[1], codes);
      const decoder = new Linear(parameters.scope('decoder'), codes, outputs);
      const forward = (): NetworkOutput => {
        const scores = encoder.apply(features);
        const code = straightThrough(
          tf.sigmoid(scores),
          indicator(largestEntries(scores, codesPerNode)),
        );
        return { logits: decoder.apply(code), embeddings: () => scores };
      };

      return {
        forward,
        loss() {
          const { logits } = forward();
          const copying = (classifies ? crossEntropy : squaredError)(logits, taught);
          return tf.add(objective.loss(logits), tf.mul(copying, 1 / graph.nodes));
        },
      };
    },
  });
  return onHost(() => largestEntries(student.forward(new Pass(graph)).embeddings(), codesPerNode));
}

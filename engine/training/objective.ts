import { UNLABELLED } from '../../graph/node-data.js';
import type { Collectives } from '../collectives.js';
import { toMatrix } from '../context.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import { gatherRows } from '../operators/rows.js';
import type { Predicted } from '../task.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';
import type { Batch } from './batches.js';
import { absoluteError, crossEntropy, squaredError } from './losses.js';
import { argMaxRows, classificationScores, regressionScores, type Scores } from './metrics.js';
import type { SetName, Supervision } from './supervision.js';

/** The loss, scores and predictions of a node-level task, from a network's [owned rows, width]. */
export interface Objective {
  readonly width: number;
  /** This worker's share of the mean training loss, or of one batch's estimate of it. */
  loss(outputs: Tensor2D, batch?: Batch): Scalar;
  /** Over all workers. */
  scores(outputs: Tensor2D, set: SetName): Scores;
  predict(outputs: Tensor2D): Predicted;
}

export interface ObjectiveOptions {
  /** Whether every class counts the same in the loss, however few its rows. */
  readonly balanceClasses: boolean;
  /** For numbers; squared by default. */
  readonly loss?: 'absolute' | 'squared';
}

export function createObjective(
  cluster: Collectives,
  supervision: Supervision,
  { balanceClasses, loss }: ObjectiveOptions,
): Objective {
  const { target } = supervision;
  return target.kind === 'classes'
    ? classification(cluster, supervision, target.names, balanceClasses)
    : regression(cluster, supervision, target, loss === 'absolute' ? absoluteError : squaredError);
}

function hostRows(outputs: Tensor2D, rows: Int32Array): Float32Array {
  const values = new Float32Array(rows.length * outputs.shape[1]);
  kernels.downloadRows(outputs, rows, values);
  return values;
}

function meanLoss(
  { rows, counts }: Supervision,
  targets: Float32Array,
  width: number,
  summedLoss: (outputs: Tensor2D, targets: Tensor2D) => Scalar,
): Objective['loss'] {
  const wanted = retain(tf.tensor2d(targets, [rows.train.length, width]));
  return (outputs, batch) => {
    const sum = batch
      ? summedLoss(gatherRows(outputs, batch.rows), kernels.gatherRows(wanted, batch.positions))
      : summedLoss(gatherRows(outputs, rows.train), wanted);
    return tf.mul(sum, (batch?.outOf ?? 1) / counts.train);
  };
}

function classification(
  cluster: Collectives,
  supervision: Supervision,
  names: readonly string[],
  balanced: boolean,
): Objective {
  const { labels, rows } = supervision;
  const width = names.length;

  // The model's classes come first, and then those that only the labels have.
  const given = labels?.kind === 'classes' ? labels.names : [];
  const numberOf = new Map([...new Set([...names, ...given])].map((name, index) => [name, index]));
  const renumbered = given.map((name) => numberOf.get(name) ?? UNLABELLED);
  const truth = (set: SetName): Int32Array =>
    rows[set].map((row) => renumbered[Number(labels?.values[row])]);

  const trained = truth('train');
  const tally = new Int32Array(numberOf.size);
  for (const label of trained) tally[label]++;
  const sizes = balanced ? cluster.sumArrays(tally) : undefined;

  const oneHot = new Float32Array(rows.train.length * width);
  trained.forEach((label, row) => {
    const weight = sizes ? supervision.counts.train / (width * sizes[label]) : 1;
    if (label < width) oneHot[row * width + label] = weight;
  });

  return {
    width,
    loss: meanLoss(supervision, oneHot, width, crossEntropy),
    scores: (logits, set) =>
      classificationScores(cluster, hostRows(logits, rows[set]), truth(set), width, numberOf.size),

    predict(logits) {
      const { values } = toMatrix(logits);
      const prediction = { kind: 'classes', names, values: argMaxRows(values, width) } as const;
      if (width !== 2) return { prediction };

      const chance = (row: number): number =>
        1 / (1 + Math.exp(values[2 * row] - values[2 * row + 1]));
      return { prediction, score: Float32Array.from(prediction.values, (_, row) => chance(row)) };
    },
  };
}

function regression(
  cluster: Collectives,
  supervision: Supervision,
  { mean, deviation }: { mean: number; deviation: number },
  summedLoss: (outputs: Tensor2D, targets: Tensor2D) => Scalar,
): Objective {
  const { labels, rows } = supervision;
  const truth = (set: SetName): Float32Array =>
    Float32Array.from(rows[set], (row) => (Number(labels?.values[row]) - mean) / deviation);

  return {
    width: 1,
    loss: meanLoss(supervision, truth('train'), 1, summedLoss),

    scores(outputs, set) {
      const wanted = truth(set);
      const errors = hostRows(outputs, rows[set]).map((value, row) => value - wanted[row]);
      return regressionScores(cluster, errors, deviation);
    },

    predict(outputs) {
      const values = toMatrix(outputs).values.map((value) => mean + deviation * value);
      return { prediction: { kind: 'numbers', values } };
    },
  };
}

import type { Collectives } from '../collectives.js';

export type Scores = Record<string, number>;

/** @param values - [rows, width] */
export function argMaxRows(values: Float32Array, width: number): Int32Array {
  return new Int32Array(values.length / width).map((_, row) => {
    let best = 0;
    for (let i = 1; i < width; i++)
      if (values[row * width + i] > values[row * width + best]) best = i;
    return best;
  });
}

/**
 * Cross-entropy, accuracy, macro F1 and, for two classes, ROC-AUC, over all workers' rows.
 *
 * @param logits - [rows, classes]
 * @param truth - [rows]; a number from `classes` up is a class that the model does not know
 * @param known - how many class numbers `truth` may use
 */
export function classificationScores(
  cluster: Collectives,
  logits: Float32Array,
  truth: Int32Array,
  classes: number,
  known: number,
): Scores {
  // For each class: true rows, predicted rows and hits. Then the summed loss.
  const local = new Float64Array(3 * known + 1);
  argMaxRows(logits, classes).forEach((predicted, row) => {
    local[3 * truth[row]]++;
    local[3 * predicted + 1]++;
    if (predicted === truth[row]) local[3 * predicted + 2]++;
    if (truth[row] >= classes) return;

    const largest = logits[row * classes + predicted];
    let sum = 0;
    for (let i = 0; i < classes; i++) sum += Math.exp(logits[row * classes + i] - largest);
    local[3 * known] += Math.log(sum) + largest - logits[row * classes + truth[row]];
  });

  const totals = cluster.sumArrays(local);
  const tallies = Array.from({ length: known }, (_, each) =>
    totals.subarray(3 * each, 3 * each + 3),
  );
  const present = tallies.filter(([actual, predicted]) => actual + predicted > 0);
  const rows = total(present.map(([actual]) => actual));
  const f1 = present.map(([actual, predicted, hits]) => (2 * hits) / (actual + predicted));

  const scores = {
    loss:
      totals[3 * known] / Math.max(total(tallies.slice(0, classes).map(([actual]) => actual)), 1),
    accuracy: total(present.map(([, , hits]) => hits)) / rows,
    f1: total(f1) / f1.length,
  };
  const ranked = classes === 2 && tallies[0][0] > 0 && tallies[1][0] > 0;
  return ranked ? { ...scores, auc: rocAuc(cluster, logits, truth) } : scores;
}

/** The chance that a row of class 1 outscores one of class 0, with ties counting half. */
function rocAuc(cluster: Collectives, logits: Float32Array, truth: Int32Array): number {
  const margins = Float32Array.from(truth, (_, row) => logits[2 * row + 1] - logits[2 * row]);
  const [negatives, positives] = [0, 1].map((label) =>
    cluster.concatenate(margins.filter((_, row) => truth[row] === label)).sort(),
  );

  let wins = 0;
  let below = 0;
  let notAbove = 0;
  for (const margin of positives) {
    while (negatives[below] < margin) below++;
    while (negatives[notAbove] <= margin) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return wins / positives.length / negatives.length;
}

/** @param errors - standardised; `deviation` turns them back into the labels' unit */
export function regressionScores(
  cluster: Collectives,
  errors: Float32Array,
  deviation: number,
): Scores {
  const absolute = errors.reduce((sum, error) => sum + Math.abs(error), 0);
  const squared = errors.reduce((sum, error) => sum + error ** 2, 0);
  const sums = cluster.sumArrays(Float64Array.of(errors.length, absolute, squared));

  const loss = sums[2] / sums[0];
  return { loss, mae: (deviation * sums[1]) / sums[0], rmse: deviation * Math.sqrt(loss) };
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

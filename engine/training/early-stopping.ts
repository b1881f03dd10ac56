import { badInput } from '../../graph/errors.js';
import type { Scores } from './metrics.js';

export const METRICS = ['auto', 'accuracy', 'f1', 'auc', 'mae', 'loss'] as const;
export type Metric = (typeof METRICS)[number];

/** What early stopping remembers. Plain numbers, so that a checkpoint can hold them. */
export interface Standing {
  readonly bestEpoch: number;
  /** Signed so that higher is better. */
  readonly bestScore: number;
  readonly lossAtBest: number;
  readonly lowestLoss: number;
  /** The last epoch at which either the score or the loss improved. */
  readonly lastGain: number;
}

/**
 * Takes in one epoch's validation scores. The best epoch has the best score, and among equals the
 * lowest loss. Patience also restarts on a new lowest loss, as accuracy moves in steps.
 */
export function judge(
  standing: Standing | undefined,
  epoch: number,
  scores: Scores,
  metric: Metric,
): Standing {
  const { loss } = scores;
  const score = signedScore(scores, metric);
  const lowestLoss = Math.min(standing?.lowestLoss ?? loss, loss);

  if (
    !standing ||
    score > standing.bestScore ||
    (score === standing.bestScore && loss < standing.lossAtBest)
  ) {
    return { bestEpoch: epoch, bestScore: score, lossAtBest: loss, lowestLoss, lastGain: epoch };
  }
  return loss < standing.lowestLoss ? { ...standing, lowestLoss, lastGain: epoch } : standing;
}

function signedScore(scores: Scores, metric: Metric): number {
  const name = metric === 'auto' ? ('accuracy' in scores ? 'accuracy' : 'mae') : metric;
  if (!(name in scores)) {
    const available = METRICS.filter((each) => each in scores).join(', ');
    throw badInput(
      `These validation labels cannot be scored by ${name}. Set metric to one of ${available}.`,
    );
  }
  return name === 'mae' || name === 'loss' ? -scores[name] : scores[name];
}

import type { Context } from '../context.js';
import {
  type Checkpoint,
  decodeCheckpoint,
  encodeCheckpoint,
  type Position,
} from './checkpoint.js';
import { type Schedule, type Trainable, train, variablesOf } from './loop.js';
import type { StoredTensor } from './safetensors.js';
import { loadVariables, type StoredTensors, storeVariables } from './weights.js';

/**
 * Gives each of a method's networks its final weights: from a saved model, from a checkpoint that
 * is past it, or by training. A method therefore reads the same whether it trains, resumes or
 * predicts.
 */
export class Stages {
  /** The final weights of every stage so far. */
  readonly weights = new Map<string, StoredTensor>();
  /** Where the training of each stage ended, by phase. */
  readonly endings: Record<string, Position> = {};

  private readonly checkpoint?: Checkpoint;
  private savedAt = performance.now();

  constructor(
    private readonly context: Context,
    private readonly saved?: StoredTensors,
  ) {
    const latest = context.task.checkpoints?.latest;
    this.checkpoint = latest && decodeCheckpoint(latest);
  }

  fit(model: Trainable, schedule: Schedule, afterEpoch?: (epoch: number) => void): void {
    const { checkpoint } = this;
    const stage = model.phase;
    const variables = variablesOf(model.parameters);

    if (this.saved) {
      loadVariables(variables, this.saved);
    } else if (checkpoint?.endings[stage]) {
      loadVariables(variables, checkpoint.finished);
      this.endings[stage] = checkpoint.endings[stage];
    } else {
      this.endings[stage] = train(this.context, model, schedule, {
        resume: checkpoint?.stage === stage ? checkpoint : undefined,
        afterEpoch: (epoch, state) => {
          afterEpoch?.(epoch);
          this.saveIfDue(() => ({
            ...state(),
            stage,
            endings: this.endings,
            finished: this.weights,
          }));
        },
      });
    }

    for (const [name, tensor] of storeVariables(variables)) this.weights.set(name, tensor);
  }

  private saveIfDue(describe: () => Checkpoint): void {
    const { checkpoints } = this.context.task;
    if (!checkpoints || this.context.cluster.rank !== 0) return;
    if (performance.now() - this.savedAt < 1000 * checkpoints.intervalSeconds) return;

    checkpoints.save(encodeCheckpoint(describe()));
    this.savedAt = performance.now();
  }
}

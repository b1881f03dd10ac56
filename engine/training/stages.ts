import { badInput, quote } from '../../graph/errors.js';
import type { Context } from '../context.js';
import type { Parameter } from '../layers/parameters.js';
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

  /** How many parameters began at the values in `start`. */
  inheritedCount = 0;

  private readonly checkpoint?: Checkpoint;
  private savedAt = performance.now();

  /**
   * @param saved - final weights, in place of training
   * @param start - weights that replace the initial ones of the same name and shape
   */
  constructor(
    private readonly context: Context,
    private readonly saved?: StoredTensors,
    private readonly start?: StoredTensors,
  ) {
    const latest = context.task.checkpoints?.latest;
    this.checkpoint = latest && decodeCheckpoint(latest);
  }

  fit(model: Trainable, schedule: Schedule, afterEpoch?: (epoch: number) => void): void {
    const { checkpoint } = this;
    const stage = model.phase;
    const variables = variablesOf(model.parameters);

    if (!this.saved) this.inherit(model.parameters);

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
          this.saveIfDue(model, () => ({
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

  private inherit(parameters: readonly Parameter[]): void {
    const { start = new Map() } = this;
    const matches = ({ name, variable }: Parameter): boolean =>
      String(start.get(name)?.shape) === String(variable.shape);

    const missing = parameters.find((each) => each.inherited && !matches(each));
    if (missing) {
      throw badInput(
        `The frozen weights ${quote(missing.name)} must come from an earlier run. Give --from a ` +
          'model of this method with the same features, layers and dimensions.',
      );
    }

    const taken = parameters.filter(matches);
    loadVariables(variablesOf(taken), start);
    this.inheritedCount += taken.length;
  }

  private saveIfDue({ carried = [] }: Trainable, describe: () => Checkpoint): void {
    const { cluster, task } = this.context;
    const { checkpoints } = task;
    if (!checkpoints) return;

    const saves =
      cluster.rank === 0 && performance.now() - this.savedAt >= 1000 * checkpoints.intervalSeconds;
    // Carried rows are gathered from every worker.
    if (!(carried.length > 0 ? cluster.any(saves) : saves)) return;

    const checkpoint = describe();
    if (saves) checkpoints.save(encodeCheckpoint(checkpoint));
    this.savedAt = performance.now();
  }
}

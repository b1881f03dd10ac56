import type { Level } from '../../graph/collections/collection.js';
import { badInput } from '../../graph/errors.js';
import { inOrder } from '../../graph/growing-array.js';
import { search } from '../../graph/node-ids.js';
import { Context } from '../context.js';
import { columnsOf } from '../operators/rows.js';
import type { Json, ShardResult } from '../task.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';
import type { Batch } from './batches.js';
import { prefixed } from './loop.js';
import type { Scores } from './metrics.js';
import type { ModelDescription } from './model-file.js';
import { createObjective, type Objective, type ObjectiveOptions } from './objective.js';
import { SETS, type SetName, type Supervision, supervise } from './supervision.js';

export interface TaskOptions extends ObjectiveOptions {
  readonly task: 'auto' | 'classification' | 'regression';
}

interface Task {
  readonly supervision: Supervision;
  readonly objective: Objective;
  /** Its first column of the logits. */
  readonly first: number;
}

/** What a network must predict: one task, or several that share its logits and one split. */
export class Tasks {
  readonly all: Task[] = [];
  readonly widths: number[];
  readonly outputs: number = 0;

  constructor(
    context: Context,
    options: TaskOptions,
    saved?: ModelDescription,
    private readonly level: Level = 'node',
  ) {
    if (saved && !saved.target)
      throw badInput("model.json has no target. Use the model's folder as it was written.");

    const { labels, furtherLabels = [] } = context.task;
    const targets = saved && [saved.target, ...(saved.furtherTargets ?? [])];
    for (let index = 0; index < (targets?.length ?? 1 + furtherLabels.length); index++) {
      const split = this.all[0]?.supervision.split ?? context.task.split;
      const own = new Context(
        { ...context.task, split, labels: [labels, ...furtherLabels][index] },
        context.graph,
      );
      const supervision = supervise(own, options.task, targets?.[index], level);
      const objective = createObjective(context.cluster, supervision, options);

      this.all.push({ supervision, objective, first: this.outputs });
      this.outputs += objective.width;
    }
    this.widths = this.all.map(({ objective }) => objective.width);
  }

  get description(): Pick<ModelDescription, 'target' | 'furtherTargets'> {
    const [target, ...further] = this.all.map(({ supervision }) => supervision.target);
    return { target, furtherTargets: further.length > 0 ? further : undefined };
  }

  /** Whether any task has labelled rows in a set. */
  has(set: SetName): boolean {
    return this.all.some(({ supervision }) => supervision.counts[set] > 0);
  }

  /** This worker's share of the mean over tasks of their losses. */
  loss(logits: Tensor2D, batchOf?: (supervision: Supervision) => Batch | undefined): Scalar {
    const losses = this.all.map((task) =>
      task.objective.loss(this.partOf(logits, task), batchOf?.(task.supervision)),
    );
    return tf.mul(
      losses.reduce((sum, loss) => tf.add(sum, loss)),
      1 / losses.length,
    );
  }

  /** The same for one of `outOf` batches, whose logits are those of the given rows. */
  lossOfRows(logits: Tensor2D, given: Int32Array, outOf: number): Scalar {
    return this.loss(logits, ({ rows: { train } }) => {
      const positions = given.map((row) => search(train, row));
      const rows = inOrder(given.length).filter((row) => positions[row] >= 0);
      return { rows, positions: rows.map((row) => positions[row]), outOf };
    });
  }

  /** Each score's mean over the tasks that have it. */
  scores(logits: Tensor2D, set: SetName): Scores {
    const each = this.all.map((task) => this.scoresOf(task, logits, set) ?? {});
    const mean = (name: string): number => {
      const values = each.flatMap((scores) => scores[name] ?? []);
      return values.reduce((sum, value) => sum + value) / values.length;
    };
    return Object.fromEntries(each.flatMap(Object.keys).map((name) => [name, mean(name)]));
  }

  /** The scores of every set, and with several tasks those of each one too. */
  report(logits: Tensor2D): Record<string, Json> {
    const overSets = (scoresOf: (set: SetName) => Scores | undefined): Scores =>
      Object.assign({}, ...SETS.map((set) => prefixed(set, scoresOf(set))));
    const { counts } = this.all[0].supervision;

    const means = overSets((set) =>
      this.has(set) ? { ...this.scores(logits, set), [`${this.level}s`]: counts[set] } : undefined,
    );
    if (this.all.length === 1) return means;
    return {
      ...means,
      tasks: this.all.map((task) => overSets((set) => this.scoresOf(task, logits, set))),
    };
  }

  predict(logits: Tensor2D): Pick<ShardResult, 'prediction' | 'score' | 'further'> {
    const [first, ...further] = this.all.map((task) =>
      task.objective.predict(this.partOf(logits, task)),
    );
    return further.length > 0 ? { ...first, further } : first;
  }

  private scoresOf(task: Task, logits: Tensor2D, set: SetName): Scores | undefined {
    const { supervision, objective } = task;
    return supervision.counts[set] > 0
      ? objective.scores(this.partOf(logits, task), set)
      : undefined;
  }

  private partOf(logits: Tensor2D, { first, objective }: Task): Tensor2D {
    return this.all.length === 1 ? logits : columnsOf(logits, first, objective.width);
  }
}

import type { Context } from '../context.js';
import { onHost } from '../lifetime.js';
import type { Files, Json, ShardResult } from '../task.js';
import { decodeGiven, encodeModel, type Model, type ModelDescription } from './model-file.js';
import type { StoredTensor } from './safetensors.js';
import { Stages } from './stages.js';
import { type Remember, remembering, type StoredTensors } from './weights.js';

/** Weights of this prefix pass from the model that a job starts from into the one that it saves. */
export const PRETRAINED = 'pretrained.';

type Particulars = Partial<Omit<ModelDescription, 'method' | 'options' | 'seed'>>;

/** A job's model, from the one that it was given, if any, to the one that it saves. */
export class ModelKeeper {
  /** Present where the job applies a model instead of training one. */
  readonly saved?: Model;
  readonly stages: Stages;
  readonly remember: Remember;
  readonly notes: string[] = [];

  private readonly start?: StoredTensors;
  private readonly kept: Map<string, StoredTensor>;

  constructor(
    private readonly context: Context,
    private readonly method: string,
    private readonly options: object,
  ) {
    const { saved, start } = decodeGiven(context.task.model);
    this.saved = saved;
    this.start = start;
    this.kept = new Map([...(start ?? [])].filter(([name]) => name.startsWith(PRETRAINED)));
    this.stages = new Stages(context, saved?.weights, start);
    this.remember = remembering(saved?.weights, this.kept);
  }

  /** Publishes the result so far, if a snapshot is due. */
  snapshot(epoch: number, result: () => ShardResult): void {
    const { snapshots } = this.context.task;
    if (snapshots && epoch % snapshots.everyEpochs === 0)
      onHost(() => snapshots.publish(epoch, result()));
  }

  /** What the result says of the training, and the model's files unless it was given. */
  conclude(particulars: Particulars = {}, tensors: StoredTensors = new Map()) {
    const { endings, inheritedCount, weights } = this.stages;
    const { epoch: epochs, standing } = endings.epochs ?? {};
    const history: Record<string, Json> = epochs
      ? { epochs, bestEpoch: standing?.bestEpoch ?? epochs }
      : {};

    const notes = [...new Set(this.notes)];
    const onlyLends =
      inheritedCount === 0 && [...this.kept.keys()].some((name) => name.startsWith(PRETRAINED));
    if (this.start && !onlyLends) {
      notes.push(
        `${inheritedCount} of ${weights.size} weight matrices began as the given model's.`,
      );
    }
    return { history, notes, files: this.saved ? {} : this.files(particulars, tensors) };
  }

  private files(particulars: Particulars, tensors: StoredTensors): Files {
    const { method, options, context } = this;
    const features = { width: 0, scaling: 'raw' } as const;
    const files = encodeModel({
      description: {
        method,
        options: { ...options },
        seed: context.task.seed,
        features,
        ...particulars,
      },
      weights: new Map([...this.kept, ...tensors, ...this.stages.weights]),
    });
    return Object.fromEntries(
      Object.entries(files).map(([name, bytes]) => [`model/${name}`, bytes]),
    );
  }
}

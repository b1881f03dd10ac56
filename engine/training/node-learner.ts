import { type Context, toMatrix } from '../context.js';
import { Parameters } from '../layers/parameters.js';
import { Pass } from '../layers/pass.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Json, ShardResult } from '../task.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';
import {
  type AppendedEncoding,
  type EncodedFeatures,
  prepareEncodedFeatures,
} from './encoded-features.js';
import type { Scaling } from './features.js';
import { prefixed, type Schedule } from './loop.js';
import { decodeModel, encodeModel, type Model } from './model-file.js';
import { createObjective, type Objective } from './objective.js';
import { Stages } from './stages.js';
import { SETS, type Supervision, supervise } from './supervision.js';

export interface NetworkOutput {
  /** [owned rows, outputs]: class scores, or one standardised number. */
  readonly logits: Tensor2D;
  /** Called only when results are written. */
  embeddings(): Tensor2D;
}

export interface Network {
  forward(pass: Pass): NetworkOutput;
  /** Runs after each optimiser step, to put parameters back inside their constraints. */
  constrain?(): void;
}

export interface LearningOptions extends Schedule {
  readonly features: Scaling | 'auto';
  readonly task: 'auto' | 'classification' | 'regression';
}

/** A network that a method trains on the way to its main one. */
export interface Stage {
  readonly name: string;
  readonly schedule: Schedule;
  build(parameters: Parameters): Network;
  /** Replaces the supervised loss, and with it early stopping. */
  loss?(logits: Tensor2D): Scalar;
}

/** Learning a value for each node: inputs, labels, training or a saved model, and the result. */
export class NodeLearner {
  readonly graph: ShardGraph;
  readonly features: Input;
  /** The width of the logits. */
  readonly outputs: number;
  readonly supervision: Supervision;
  /** What the method adds to the report. */
  readonly metrics: Record<string, Json> = {};
  readonly notes: string[] = [];
  /** Whether blocks are recomputed in the backward pass. */
  recompute = false;

  private readonly saved?: Model;
  private readonly prepared: EncodedFeatures;
  private readonly objective: Objective;
  private readonly stages: Stages;

  constructor(
    readonly context: Context,
    private readonly method: string,
    private readonly options: LearningOptions,
    encodings: readonly AppendedEncoding[] = [],
  ) {
    this.graph = context.graph;
    this.saved = context.task.model && decodeModel(context.task.model);
    this.supervision = supervise(context, options.task, this.saved?.description.target);
    this.prepared = prepareEncodedFeatures(context, options.features, encodings, this.saved);
    Object.assign(this.metrics, this.prepared.metrics);
    this.notes.push(...(this.prepared.notes ?? []));
    this.objective = createObjective(context.cluster, this.supervision);
    this.stages = new Stages(context, this.saved?.weights);
    this.features = this.prepared.input;
    this.outputs = this.objective.width;
  }

  fitStage(
    { name, schedule, build, loss }: Stage,
    onEpoch?: (network: Network, epoch: number) => void,
  ): Network {
    const { graph, objective, recompute } = this;
    const parameters = new Parameters(this.context.key('parameters'), name && `${name}.`);
    const network = this.withLearntColumns(parameters, build);
    const logits = (pass: Pass): Tensor2D => tf.tidy(() => network.forward(pass).logits);
    const validates = !loss && this.supervision.counts.validation > 0;

    this.stages.fit(
      {
        phase: name ? `${name} epochs` : 'epochs',
        parameters: parameters.all,
        loss: (key) => (loss ?? objective.loss)(logits(new Pass(graph, { key, recompute }))),
        validate: validates
          ? () => objective.scores(logits(new Pass(graph)), 'validation')
          : undefined,
        constrain: network.constrain,
      },
      schedule,
      (epoch) => onEpoch?.(network, epoch),
    );
    this.prepared.learnt?.forget();
    return network;
  }

  /** Trains the main network, or loads it, and gives the job's result. */
  finish(build: Stage['build']): ShardResult {
    const { snapshots } = this.context.task;
    const network = this.fitStage({ name: '', schedule: this.options, build }, (current, epoch) => {
      if (!snapshots || epoch % snapshots.everyEpochs !== 0) return;
      tf.tidy(() =>
        snapshots.publish(epoch, this.outputsOf(current.forward(new Pass(this.graph)))),
      );
    });

    const output = network.forward(new Pass(this.graph));
    const metrics = { ...this.scores(output.logits), ...this.history(), ...this.metrics };
    const notes = [...this.supervision.notes, ...this.notes];
    if (!this.saved && this.supervision.counts.validation === 0) {
      notes.push('There are no validation nodes, so the model is that of the last epoch.');
    }
    return {
      ...this.outputsOf(output),
      metrics,
      notes,
      files: this.saved ? {} : this.modelFiles(),
    };
  }

  /** Builds a network that trains the learnt encodings too, if there are any. */
  private withLearntColumns(parameters: Parameters, build: Stage['build']): Network {
    const beforePass = this.prepared.learnt?.attach(parameters);
    const network = build(parameters);
    if (!beforePass) return network;

    const forward = (pass: Pass): NetworkOutput => {
      beforePass(pass);
      return network.forward(pass);
    };
    return { ...network, forward };
  }

  private outputsOf({ logits, embeddings }: NetworkOutput): ShardResult {
    return { embeddings: toMatrix(embeddings()), ...this.objective.predict(logits) };
  }

  private scores(logits: Tensor2D): Record<string, number> {
    const { counts } = this.supervision;
    const scored = SETS.filter((set) => counts[set] > 0).map((set) =>
      prefixed(set, { ...this.objective.scores(logits, set), nodes: counts[set] }),
    );
    return Object.assign({}, ...scored);
  }

  private history(): Record<string, number> {
    const ending = this.stages.endings.epochs;
    return ending
      ? { epochs: ending.epoch, bestEpoch: ending.standing?.bestEpoch ?? ending.epoch }
      : {};
  }

  private modelFiles(): ShardResult['files'] {
    const files = encodeModel({
      description: {
        method: this.method,
        options: { ...this.options },
        seed: this.context.task.seed,
        features: this.prepared.description,
        target: this.supervision.target,
      },
      weights: new Map([...this.prepared.tensors, ...this.stages.weights]),
    });
    return Object.fromEntries(
      Object.entries(files).map(([name, bytes]) => [`model/${name}`, bytes]),
    );
  }
}

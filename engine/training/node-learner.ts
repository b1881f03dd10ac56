import { badInput } from '../../graph/errors.js';
import { fingerprint } from '../algorithms/fingerprint.js';
import { type Context, toMatrix } from '../context.js';
import { Parameters } from '../layers/parameters.js';
import { Pass } from '../layers/pass.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Json, ShardResult } from '../task.js';
import { type Scalar, type Tensor2D, tf } from '../tensorflow.js';
import { batches } from './batches.js';
import {
  type AppendedEncoding,
  type EncodedFeatures,
  prepareEncodedFeatures,
} from './encoded-features.js';
import type { Scaling } from './features.js';
import { prefixed, type Schedule, type Trainable } from './loop.js';
import type { Scores } from './metrics.js';
import { decodeGiven, encodeModel, type Model } from './model-file.js';
import { createObjective, type Objective } from './objective.js';
import type { RowState } from './row-state.js';
import { Stages } from './stages.js';
import { SETS, type Supervision, supervise } from './supervision.js';
import { type Remember, remembering } from './weights.js';

export interface NetworkOutput {
  /** [owned rows, outputs]: class scores, or one standardised number. */
  readonly logits: Tensor2D;
  /** Called only when results are written. */
  embeddings(): Tensor2D;
}

export interface Network {
  forward(pass: Pass): NetworkOutput;
  /** This worker's share of a loss that replaces the supervised one, and with it validation. */
  loss?(pass: Pass): Scalar;
  /** Scores over all workers, for stopping early on a loss of the network's own. */
  validate?(pass: Pass): Scores;
  /** Runs after each optimiser step, to put parameters back inside their constraints. */
  constrain?(): void;
  /** About how many training nodes a step takes; all by default. See `Pass.scoredRows`. */
  readonly batchSize?: number;
  readonly carried?: readonly RowState[];
}

export interface LearningOptions extends Schedule {
  readonly features: Scaling | 'auto';
  readonly task: 'auto' | 'classification' | 'regression';
  readonly balanceClasses: boolean;
}

/** A network that a method trains on the way to its main one. */
export interface Stage<Built extends Network = Network> {
  readonly name: string;
  readonly schedule: Schedule;
  build(parameters: Parameters): Built;
}

/** Learning a value for each node: inputs, labels, training or a saved model, and the result. */
export class NodeLearner {
  readonly graph: ShardGraph;
  readonly features: Input;
  /** The width of the logits. */
  readonly outputs: number;
  readonly supervision: Supervision;
  readonly objective: Objective;
  readonly remember: Remember;
  /** What the method adds to the report. */
  readonly metrics: Record<string, Json> = {};
  readonly notes: string[] = [];
  /** Whether blocks are recomputed in the backward pass. */
  recompute = false;

  private readonly saved?: Model;
  private readonly prepared: EncodedFeatures;
  private readonly stages: Stages;
  private readonly startsFromModel: boolean;
  private tiedTo?: string;

  constructor(
    readonly context: Context,
    private readonly method: string,
    private readonly options: LearningOptions,
    encodings: readonly AppendedEncoding[] = [],
  ) {
    this.graph = context.graph;
    const { saved, start } = decodeGiven(context.task.model);
    this.saved = saved;
    this.startsFromModel = start !== undefined;
    this.supervision = supervise(context, options.task, this.saved?.description.target);
    this.prepared = prepareEncodedFeatures(context, options.features, encodings, this.saved);
    Object.assign(this.metrics, this.prepared.metrics);
    this.notes.push(...(this.prepared.notes ?? []));
    this.objective = createObjective(context.cluster, this.supervision, options.balanceClasses);
    this.stages = new Stages(context, saved?.weights, start);
    this.remember = remembering(saved?.weights, this.prepared.tensors);
    this.features = this.prepared.input;
    this.outputs = this.objective.width;
  }

  fitStage<Built extends Network>(
    { name, schedule, build }: Stage<Built>,
    onEpoch?: (network: Network, epoch: number) => void,
  ): Built {
    const parameters = new Parameters(this.context.key('parameters'), name && `${name}.`);
    const network = this.withLearntColumns(parameters, build);

    this.stages.fit(
      {
        phase: name ? `${name} epochs` : 'epochs',
        parameters: parameters.all,
        ...this.stepsOf(network),
        validate: this.validationOf(network),
        constrain: network.constrain,
        carried: network.carried,
      },
      schedule,
      (epoch) => onEpoch?.(network, epoch),
    );
    this.prepared.learnt?.forget();
    return network;
  }

  /** Makes the saved model refuse other graphs. @param remedy - how to train one that would not */
  tieToGraph(remedy: string): void {
    this.tiedTo = fingerprint(this.graph);
    if (!this.saved || this.saved.description.tiedTo === this.tiedTo) return;

    throw badInput(
      'The model learnt a vector for each node of another graph. Apply it to the graph that it ' +
        `was trained on, or train with ${remedy}.`,
    );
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
    if (this.startsFromModel) {
      const { inheritedCount, weights } = this.stages;
      notes.push(
        `${inheritedCount} of ${weights.size} weight matrices began as the given model's.`,
      );
    }
    return {
      ...this.outputsOf(output),
      metrics,
      notes,
      files: this.saved ? {} : this.modelFiles(),
    };
  }

  private stepsOf(network: Network): Pick<Trainable, 'steps' | 'loss'> {
    const { context, graph, objective, recompute, supervision } = this;
    const { batchSize = Number.POSITIVE_INFINITY } = network;
    const steps = Math.max(1, Math.ceil(supervision.counts.train / batchSize));
    const batchOf = batches(graph, supervision.rows.train, steps, context.key('batches'));

    return {
      steps,
      loss(key, step, epoch) {
        const batch = steps > 1 ? batchOf(epoch, step) : undefined;
        const pass = new Pass(graph, { key, recompute }, batch?.rows ?? supervision.rows.train);
        return network.loss?.(pass) ?? objective.loss(logitsOf(network, pass), batch);
      },
    };
  }

  private validationOf(network: Network): Trainable['validate'] {
    const { graph, objective, supervision } = this;
    const { validate } = network;
    const pass = (): Pass => new Pass(graph, undefined, supervision.rows.validation);

    if (validate) return () => validate(pass());
    if (network.loss || supervision.counts.validation === 0) return undefined;
    return () => objective.scores(logitsOf(network, pass()), 'validation');
  }

  /** Builds a network that trains the learnt encodings too, if there are any. */
  private withLearntColumns<Built extends Network>(
    parameters: Parameters,
    build: Stage<Built>['build'],
  ): Built {
    const beforePass = this.prepared.learnt?.attach(parameters);
    const network = build(parameters);
    if (!beforePass) return network;

    const prepared = <Result>(run?: (pass: Pass) => Result) =>
      run &&
      ((pass: Pass): Result => {
        beforePass(pass);
        return run(pass);
      });
    const { forward, loss, validate } = network;
    return {
      ...network,
      forward: prepared(forward),
      loss: prepared(loss),
      validate: prepared(validate),
    };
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
        tiedTo: this.tiedTo,
      },
      weights: new Map([...this.prepared.tensors, ...this.stages.weights]),
    });
    return Object.fromEntries(
      Object.entries(files).map(([name, bytes]) => [`model/${name}`, bytes]),
    );
  }
}

function logitsOf(network: Network, pass: Pass): Tensor2D {
  return tf.tidy(() => network.forward(pass).logits);
}

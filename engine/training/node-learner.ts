import { badInput } from '../../graph/errors.js';
import { fingerprint } from '../algorithms/fingerprint.js';
import { type Members, WholeGraph } from '../collections/members.js';
import { nodeReadout, type Readout } from '../collections/readout.js';
import { type Context, toMatrix } from '../context.js';
import { Parameters } from '../layers/parameters.js';
import { Pass } from '../layers/pass.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Json, ShardResult } from '../task.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { batches } from './batches.js';
import { edgeInput } from './edge-features.js';
import {
  type AppendedEncoding,
  type EncodedFeatures,
  prepareEncodedFeatures,
} from './encoded-features.js';
import type { Scaling } from './features.js';
import type { Schedule, Trainable } from './loop.js';
import { ModelKeeper } from './model-keeper.js';
import type { Objective } from './objective.js';
import type { ArcFeatures, Network, NetworkOutput, Scene } from './scene.js';
import type { Supervision } from './supervision.js';
import { Tasks } from './tasks.js';
import type { Remember } from './weights.js';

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
export class NodeLearner implements Scene {
  readonly graph: ShardGraph;
  readonly whole: ShardGraph;
  readonly members: Members;
  readonly readout: Readout;
  readonly features: Input;
  readonly outputs: number;
  readonly taskWidths: readonly number[];
  /** Of the first task. */
  readonly supervision: Supervision;
  readonly objective: Objective;
  readonly remember: Remember;
  readonly metrics: Record<string, Json> = {};
  readonly notes: string[];
  /** Whether blocks are recomputed in the backward pass. */
  recompute = false;

  private readonly keeper: ModelKeeper;
  private readonly tasks: Tasks;
  private readonly prepared: EncodedFeatures;
  private edges?: ReturnType<typeof edgeInput>;
  private tiedTo?: string;

  constructor(
    readonly context: Context,
    method: string,
    private readonly options: LearningOptions,
    encodings: readonly AppendedEncoding[] = [],
  ) {
    this.graph = this.whole = context.graph;
    this.members = new WholeGraph(this.graph);
    this.readout = nodeReadout(this.graph);
    this.keeper = new ModelKeeper(context, method, options);
    ({ remember: this.remember, notes: this.notes } = this.keeper);

    const { saved } = this.keeper;
    if (saved?.description.nodeColumns) {
      throw badInput(
        'The model was trained on a collection of graphs. Apply it to a TU or OGB folder.',
      );
    }

    const { task, balanceClasses } = options;
    this.tasks = new Tasks(context, { task, balanceClasses }, saved?.description);
    [{ supervision: this.supervision, objective: this.objective }] = this.tasks.all;
    ({ outputs: this.outputs, widths: this.taskWidths } = this.tasks);

    this.prepared = prepareEncodedFeatures(context, options.features, encodings, saved);
    this.features = this.prepared.input;
    Object.assign(this.metrics, this.prepared.metrics);
    this.notes.push(...this.supervision.notes, ...(this.prepared.notes ?? []));
  }

  /** They become part of the model only if its method asks for them. */
  get edgeFeatures(): ArcFeatures | undefined {
    const { readEdgeFeatures } = this.context.task;
    this.edges ??= edgeInput(readEdgeFeatures, this.keeper, this.options.features === 'raw');
    return this.edges;
  }

  fitStage<Built extends Network>(
    { name, schedule, build }: Stage<Built>,
    onEpoch?: (network: Network, epoch: number) => void,
  ): Built {
    const parameters = new Parameters(this.context.key('parameters'), name && `${name}.`);
    const network = this.withLearntColumns(parameters, build);

    this.keeper.stages.fit(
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
    const { saved } = this.keeper;
    if (!saved || saved.description.tiedTo === this.tiedTo) return;

    throw badInput(
      'The model learnt a vector for each node of another graph. Apply it to the graph that it ' +
        `was trained on, or train with ${remedy}.`,
    );
  }

  /** Trains the main network, or loads it, and gives the job's result. */
  finish(build: Stage['build']): ShardResult {
    const { keeper, tasks, prepared, graph } = this;
    const network = this.fitStage({ name: '', schedule: this.options, build }, (current, epoch) =>
      keeper.snapshot(epoch, () => this.outputsOf(current.forward(new Pass(graph)))),
    );

    const output = network.forward(new Pass(graph));
    const scores = tasks.report(output.logits);
    if (!keeper.saved && !tasks.has('validation')) {
      this.notes.push('There are no validation nodes, so the model is that of the last epoch.');
    }

    const { tiedTo, edges } = this;
    const described = {
      features: prepared.description,
      edgeColumns: edges?.columns.slice(),
      tiedTo,
    };
    const { history, notes, files } = keeper.conclude(
      { ...described, ...tasks.description },
      prepared.tensors,
    );
    return {
      ...this.outputsOf(output),
      metrics: { ...scores, ...history, ...this.metrics },
      notes,
      files,
    };
  }

  private stepsOf(network: Network): Pick<Trainable, 'steps' | 'loss'> {
    const { context, graph, tasks, recompute, supervision } = this;
    const { batchSize = Number.POSITIVE_INFINITY } = network;
    const steps = Math.max(1, Math.ceil(supervision.counts.train / batchSize));
    const batchOf = batches(graph, supervision.rows.train, steps, context.key('batches'));

    return {
      steps,
      loss(key, step, epoch) {
        const batch = steps > 1 ? batchOf(epoch, step) : undefined;
        const pass = new Pass(graph, { key, recompute }, batch?.rows ?? supervision.rows.train);
        if (network.loss) return network.loss(pass);

        const [logits, penalty] = tf.tidy(() => {
          const output = network.forward(pass);
          return [output.logits, output.penalty ?? tf.fill([], 0)];
        });
        return tf.add(
          tasks.loss(logits as Tensor2D, () => batch),
          penalty,
        );
      },
    };
  }

  private validationOf(network: Network): Trainable['validate'] {
    const { graph, tasks, supervision } = this;
    const { validate } = network;
    const pass = (): Pass => new Pass(graph, undefined, supervision.rows.validation);

    if (validate) return () => validate(pass());
    if (network.loss || !tasks.has('validation')) return undefined;
    return () =>
      tasks.scores(
        tf.tidy(() => network.forward(pass()).logits),
        'validation',
      );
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
    return { embeddings: toMatrix(embeddings()), ...this.tasks.predict(logits) };
  }
}

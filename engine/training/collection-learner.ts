import type { Level } from '../../graph/collections/collection.js';
import { badInput } from '../../graph/errors.js';
import { inOrder } from '../../graph/growing-array.js';
import { Role } from '../../graph/node-data.js';
import { pick } from '../../graph/pick.js';
import { shareWithBlocks } from '../autograd/recompute.js';
import type { GraphBatch } from '../collections/batch.js';
import { BatchRunner } from '../collections/batch-runner.js';
import type { Collection } from '../collections/collection.js';
import { type CollectionEncodings, CollectionInputs, localContext } from '../collections/inputs.js';
import {
  aloneWith,
  type GraphSplit,
  type Items,
  itemsOf,
  labelsAt,
  ResultRows,
  splitGraphs,
} from '../collections/items.js';
import { batchReadout, type Pooling } from '../collections/readout.js';
import { Context, toTensor } from '../context.js';
import { Parameters } from '../layers/parameters.js';
import { Pass } from '../layers/pass.js';
import { onHost, retain } from '../lifetime.js';
import { JoinedRows } from '../operators/joined-rows.js';
import { allReduce, scatterRows } from '../operators/rows.js';
import type { Json, ShardResult } from '../task.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import type { Trainable } from './loop.js';
import { ModelKeeper } from './model-keeper.js';
import type { LearningOptions } from './node-learner.js';
import type { Network, NetworkOutput, Scene } from './scene.js';
import { Tasks } from './tasks.js';

export interface CollectionOptions extends LearningOptions {
  readonly level: Level;
  readonly batchSize: number;
  /** Absent where the network reads its graphs in a way of its own. */
  readonly pooling?: Pooling;
  readonly loss: 'absolute' | 'squared';
}

export interface CollectionJob {
  readonly savedAs: { readonly method: string; readonly options: object };
  readonly options: CollectionOptions;
  readonly encodings: CollectionEncodings;
  readonly takesEdgeFeatures: boolean;
  readonly recompute: boolean;
  /** Called for every batch. The parameters are the same each time. */
  build(scene: Scene, parameters: Parameters): Network;
}

const SOURCES: Readonly<Record<Level, string>> = {
  graph: 'NAME_graph_labels.txt or graph-label.csv',
  node: '--labels FILE',
  edge: 'NAME_edge_targets.txt or edge-label.csv',
};

/**
 * Learning a value for each graph, node or edge of a collection. Every worker holds all the graphs
 * and labels, and takes a share of each batch.
 */
export class CollectionLearner {
  private readonly keeper: ModelKeeper;
  private readonly runner: BatchRunner;
  private readonly items: Items;
  private readonly split: GraphSplit;
  private readonly tasks: Tasks;
  private readonly inputs: CollectionInputs;
  private readonly parameters: Parameters;
  private readonly metrics: Record<string, Json> = {};

  constructor(
    private readonly context: Context,
    private readonly collection: Collection,
    private readonly job: CollectionJob,
  ) {
    const { savedAs, options, encodings, takesEdgeFeatures: withEdges } = job;
    const { level } = options;
    this.keeper = new ModelKeeper(context, savedAs.method, savedAs.options);
    this.runner = new BatchRunner(context, collection, options.batchSize);
    this.parameters = new Parameters(context.key('parameters'), '');
    this.items = itemsOf(collection, level);

    const { saved, notes } = this.keeper;
    const [labels, ...furtherLabels] = labelsAt(context, level);
    if (!labels && !saved) {
      throw badInput(
        `The collection has no ${level} targets. Give them in ${SOURCES[level]}, or set ` +
          'another level.',
      );
    }
    this.split = splitGraphs(
      context,
      collection.graphs,
      Boolean(saved),
      level === 'graph' ? labels : undefined,
    );

    const alone = aloneWith(context, this.items.graphOf.length);
    const split = pick(this.split.roles, this.items.graphOf);
    const labelled = new Context({ ...alone.task, labels, furtherLabels, split }, alone.graph);
    this.tasks = new Tasks(labelled, options, saved?.description, level);
    notes.push(...this.split.notes, ...this.tasks.all[0].supervision.notes);

    const raw = options.features === 'raw';
    this.inputs = new CollectionInputs(context, collection, this.keeper, {
      raw,
      withEdges,
      encodings: encodings.fixed,
    });
  }

  finish(): ShardResult {
    const { keeper, tasks, parameters } = this;
    this.networkOn(this.runner.empty());
    keeper.stages.fit(this.trainable(), this.job.options, (epoch) =>
      keeper.snapshot(epoch, () => this.predict().result),
    );
    if (!keeper.saved && !tasks.has('validation')) {
      keeper.notes.push('There are no validation graphs, so the model is that of the last epoch.');
    }

    const { result, logits } = this.predict('predicting');
    const scores = onHost(() => tasks.report(this.fromAllWorkers(logits)));
    const { history, notes, files } = keeper.conclude({
      ...this.inputs.description,
      ...tasks.description,
    });
    const metrics = { ...scores, ...history, parameters: parameters.count, ...this.metrics };
    return { ...result, metrics, notes, files };
  }

  private trainable(): Trainable {
    const { context, runner, tasks, items, split } = this;
    const { steps, graphsOf } = runner.epochs(split.graphsOf(Role.train));

    const validate = () => {
      const graphs = split.graphsOf(Role.validation);
      const logits = ResultRows.of(items, runner.ownOf(graphs));
      runner.visit(graphs, (batch) => logits.put(items.in(batch), this.evaluate(batch).logits));
      return tasks.scores(this.fromAllWorkers(logits), 'validation');
    };

    return {
      phase: 'epochs',
      parameters: this.parameters.all,
      steps,
      validate: tasks.has('validation') ? validate : undefined,
      loss: (key, step, epoch) => {
        const { all, own } = graphsOf(step, epoch);
        const pass = new Pass(own.graph, {
          key,
          recompute: this.job.recompute,
          cluster: context.cluster,
        });
        const { logits, penalty } = this.networkOn(own).forward(pass);
        const loss = tasks.lossOfRows(logits, items.in(own), steps);
        return penalty ? tf.add(loss, tf.mul(penalty, 1 / all.length)) : loss;
      },
    };
  }

  private predict(phase?: string): { result: ShardResult; logits: ResultRows } {
    const { runner, items, tasks } = this;
    const graphs = inOrder(this.collection.graphs);
    const logits = ResultRows.of(items, runner.ownOf(graphs));
    const embeddings = new ResultRows(logits.rows);

    const keep = (batch: GraphBatch): void => {
      const [own, output] = [items.in(batch), this.evaluate(batch)];
      embeddings.put(own, output.embeddings());
      logits.put(own, output.logits);
    };
    runner.visit(graphs, keep, phase);

    const predicted = tasks.predict(toTensor(logits.matrix));
    return { result: { rows: logits.rows, embeddings: embeddings.matrix, ...predicted }, logits };
  }

  /** [items, outputs], with zeros for the items that no worker has. */
  private fromAllWorkers({ rows, matrix }: ResultRows): Tensor2D {
    return allReduce(
      this.context.cluster,
      scatterRows(toTensor(matrix), rows, this.items.graphOf.length),
    );
  }

  private evaluate(batch: GraphBatch): NetworkOutput {
    return this.networkOn(batch).forward(new Pass(batch.graph));
  }

  private networkOn(batch: GraphBatch): Network {
    const { job, tasks, inputs, parameters, metrics } = this;
    const { remember, notes } = this.keeper;
    const { graph } = batch;
    const context = localContext(this.context, graph);
    const { features, edgeFeatures } = inputs.of(batch);
    const { whole, graphs } = this.collection;
    const [typicalSize] = remember('graphs.typicalSize', [1], () =>
      Float32Array.of(whole.nodes / graphs),
    );
    const scene: Scene = {
      context,
      graph,
      batch,
      members: batch,
      whole: inputs.whole,
      features,
      edgeFeatures,
      outputs: tasks.outputs,
      taskWidths: tasks.widths,
      remember,
      metrics,
      notes,
      readout: batchReadout(batch, job.options.level, job.options.pooling ?? 'sum', typicalSize),
    };

    const { learnt } = job.encodings;
    if (learnt.length === 0) return job.build(scene, parameters);

    let columns: Tensor2D;
    const encoders = learnt.map(({ build }, i) =>
      build(context, parameters.scope(`encodings.${i}`)),
    );
    const width = learnt.reduce((sum, each) => sum + each.width, 0);
    const joined = new JoinedRows(features, () => columns, width, graph.drawIds);
    const network = job.build({ ...scene, features: joined }, parameters);
    return {
      forward(pass) {
        columns = shareWithBlocks(
          retain(
            tf.concat(
              encoders.map((encode) => encode(pass)),
              1,
            ),
          ),
        );
        return network.forward(pass);
      },
    };
  }
}

import { z } from 'zod';
import { BatchRunner, type StepGraphs } from '../../engine/collections/batch-runner.js';
import { splitGraphs } from '../../engine/collections/items.js';
import { MOST_DENSE_NODES } from '../../engine/collections/members.js';
import { cutIntoParts } from '../../engine/collections/parts.js';
import type { Context } from '../../engine/context.js';
import { Parameters } from '../../engine/layers/parameters.js';
import { Pass, type TrainingStep } from '../../engine/layers/pass.js';
import { onHost } from '../../engine/lifetime.js';
import type { ShardResult } from '../../engine/task.js';
import { type Scalar, tf } from '../../engine/tensorflow.js';
import { prefixed } from '../../engine/training/loop.js';
import type { Scores } from '../../engine/training/metrics.js';
import { ModelKeeper } from '../../engine/training/model-keeper.js';
import { badInput } from '../../graph/errors.js';
import { inOrder } from '../../graph/growing-array.js';
import { Role } from '../../graph/node-data.js';
import { pick } from '../../graph/pick.js';
import { defineMethod } from '../method.js';
import { count, flag, layerCount, width } from '../option-types.js';
import { scheduleOptions } from '../trained.js';
import { encodeParts, encodingBytes, gfseEncoder, SIZES, SIZES_TENSOR } from './gfse-encoder.js';
import { byUncertainty, pretrainingTasks } from './gfse-tasks.js';

const schema = z
  .object({
    layers: layerCount(3, 'Layers'),
    width: width(64, 'The width of the layers'),
    heads: layerCount(4, 'Attention heads'),
    steps: layerCount(8, 'Each pair is encoded by walks of 0, 1, ... steps, this many in all', 2),
    dimensions: width(64, 'The width of the encoding'),
    partSize: z
      .number()
      .int()
      .min(8)
      .max(MOST_DENSE_NODES)
      .default(128)
      .describe('A larger graph is cut into parts of about this many nodes'),
    contrast: flag(true, "Take a collection's graph classes as the datasets to tell apart"),
    batchSize: count(32, 'Graphs or parts in each step, over all workers'),
    ...scheduleOptions({ epochs: 20, patience: 5, learningRate: 1e-3, weightDecay: 0 }),
  })
  .refine(({ width, heads }) => width % heads === 0, {
    path: ['heads'],
    message: 'it must divide width',
  });

type Options = z.output<typeof schema>;

function pretrain(context: Context, options: Options): ShardResult {
  const { cluster, task } = context;
  const keeper = new ModelKeeper(context, 'gfse', options);
  const { collection, origins } = cutIntoParts(context, options.partSize);
  const runner = new BatchRunner(context, collection, options.batchSize);
  const parameters = new Parameters(context.key('parameters'), '');

  const [labels] = options.contrast && !keeper.saved ? (task.collection?.targets ?? []) : [];
  const domains = labels?.kind === 'classes' ? pick(labels.values, origins) : undefined;
  const split = splitGraphs(
    context,
    task.collection?.graphs ?? collection.graphs,
    Boolean(keeper.saved),
    labels,
  );
  const roles = task.collection ? pick(split.roles, origins) : split.roles;
  const partsOf = (role: number): Int32Array =>
    inOrder(collection.graphs).filter((part) => roles[part] === role);

  const run = (graphs: StepGraphs, step: TrainingStep) => {
    // Nothing here is random, or differs in training. The step only tells the pass of the workers.
    const pass = new Pass(graphs.own.graph, step);
    const encode = gfseEncoder(graphs.own, parameters, options);
    const results = pretrainingTasks(
      graphs,
      parameters,
      options.dimensions,
      domains,
    )(encode(pass), pass);

    const weighted = Object.entries(results.losses).map(([name, loss]) =>
      byUncertainty(
        loss,
        parameters.matrix(`uncertainty.${name}`, [1, 1], 0, { weightDecay: 0 }),
        1 / cluster.size,
      ),
    );
    return { ...results, total: weighted.reduce((sum, each) => tf.add<Scalar>(sum, each)) };
  };
  const step = { key: 0, recompute: false, cluster };

  const measure = (parts: Int32Array): Scores => {
    const { steps, graphsOf } = runner.epochs(parts);
    const scores: Scores = { loss: 0 };
    const add = (name: string, value: Scalar): void => {
      scores[name] = (scores[name] ?? 0) + value.dataSync()[0] / steps;
    };
    for (let index = 0; index < steps; index++) {
      onHost(() => {
        const { losses, accuracies } = run(graphsOf(index, 1), step);
        for (const [name, value] of Object.entries(losses))
          for (const key of ['loss', `${name}Loss`]) add(key, value);
        for (const [name, value] of Object.entries(accuracies)) add(`${name}Accuracy`, value);
      });
    }
    return Object.fromEntries(
      Object.entries(scores).map(([name, value]) => [name, cluster.sum(value)]),
    );
  };

  const [train, validation, test] = [Role.train, Role.validation, Role.test].map(partsOf);
  if (train.length === 0 && !keeper.saved)
    throw badInput('No graph is in the training set. Check the split.');

  const { steps, graphsOf } = runner.epochs(train);
  const result = (): ShardResult => {
    const { rows, matrix } = encodeParts(runner, parameters, options);
    return { rows, embeddings: matrix };
  };
  onHost(() => run({ all: Int32Array.of(0), own: runner.empty() }, step));
  keeper.stages.fit(
    {
      phase: 'epochs',
      parameters: parameters.all,
      steps,
      loss: (_key, index, epoch) => run(graphsOf(index, epoch), step).total,
      validate: validation.length > 0 ? () => measure(validation) : undefined,
    },
    { ...options, metric: 'loss' },
    (epoch) => keeper.snapshot(epoch, result),
  );

  if (!keeper.saved && !domains)
    keeper.notes.push(
      'No classes say which dataset each graph is from, so the contrast task was left out.',
    );
  if (collection.graphs > (task.collection?.graphs ?? 1))
    keeper.notes.push(
      `The encoder saw ${collection.graphs} parts, without the edges between them.`,
    );

  const sizes = {
    shape: [SIZES.length],
    values: Float32Array.from(SIZES, (name) => options[name]),
  };
  const { history, notes, files } = keeper.conclude({}, new Map([[SIZES_TENSOR, sizes]]));
  const scores = keeper.saved || test.length === 0 ? {} : prefixed('test', measure(test));
  return { ...result(), metrics: { ...scores, ...history }, notes, files };
}

/** GFSE: an encoder of structure alone, pretrained on labels that any graph provides. */
export const gfse = defineMethod({
  name: 'gfse',
  family: 'encodings',
  summary: 'Pretrains a structural encoder, which then gives an encoding for any other graph',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['embeddings', 'model'],
  options: schema,
  presets: { paper: { layers: 8, width: 128, heads: 8, batchSize: 256, epochs: 100 } },

  direction: () => 'undirected',
  collectionLevel: () => 'node',
  traffic: () => 0,
  memory({ layers, width, heads, dimensions, partSize, batchSize }, shape) {
    const each = Math.min(partSize, shape.collection?.largest ?? shape.nodes);
    const rows = Math.min(batchSize * each, shape.nodes);
    const perRow =
      layers * (width * (20 + shape.arcs / Math.max(shape.ownedRows, 1)) + 2 * each * heads) +
      200 * each;
    return encodingBytes(shape, dimensions) + 4 * rows * perRow;
  },
  run: pretrain,
});

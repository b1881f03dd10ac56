/**
 * Trained methods whose one network serves a large graph's nodes and a collection's batches alike.
 */
import type { z } from 'zod';
import { Collection } from '../engine/collections/collection.js';
import { MOST_MEMO_FLOATS } from '../engine/collections/memo.js';
import { POOLINGS, type Pooling } from '../engine/collections/readout.js';
import type { Context } from '../engine/context.js';
import type { Parameters } from '../engine/layers/parameters.js';
import type { ShardResult } from '../engine/task.js';
import {
  type CollectionJob,
  CollectionLearner,
  type CollectionOptions,
} from '../engine/training/collection-learner.js';
import type { Network, Scene } from '../engine/training/scene.js';
import { LEVELS, type Level } from '../graph/collections/collection.js';
import { badInput } from '../graph/errors.js';
import { type CollectionShape, levelOf, measureCollection } from './collection-shape.js';
import { Appending } from './encodings/appending.js';
import { arcBytes, matrixBytes } from './footprint.js';
import type { Method, ShardShape } from './method.js';
import { amount, choice, count } from './option-types.js';
import {
  defineTrainedMethod,
  MOST_SAVED_BYTES,
  type TrainedMethod,
  type TrainedOptions,
} from './trained.js';

export function collectionOptions({ batchSize = 64, pooling = 'sum' as Pooling } = {}) {
  return {
    level: choice(
      ['auto', ...LEVELS],
      'auto',
      'What to predict in a collection; auto is the finest that has labels',
    ),
    batchSize: count(batchSize, 'Graphs of a collection in each step, over all workers'),
    pooling: choice(POOLINGS, pooling, "How a graph is read from its nodes' states"),
    loss: choice(
      ['absolute', 'squared'],
      'absolute',
      "The error of a collection's numeric targets",
    ),
    clip: amount(0, 'The greatest length of the gradient; 0 for no limit'),
  };
}

type GraphOptions = TrainedOptions &
  Omit<CollectionOptions, 'level'> & { readonly level: Level | 'auto' };
type GraphSchema = z.ZodObject & z.ZodType<GraphOptions>;

export interface GraphMethod<Name extends string, Schema extends GraphSchema>
  extends Omit<TrainedMethod<Name, Schema>, 'build'> {
  /** Floats that are kept between epochs for each of a collection's pairs. */
  keptPerPair?(options: z.output<Schema>): number;
  /** Called once for a large graph, and for every batch of a collection. */
  build(scene: Scene, parameters: Parameters, options: z.output<Schema>): Network;
}

/** What the saved model says that it is, where another method lends this one's network. */
type SavedAs = CollectionJob['savedAs'];

/** One worker's ordered pairs of nodes that share a graph. */
export function pairsOf({ collection, nodes, ownedRows }: ShardShape): number {
  return collection?.pairs ?? nodes * ownedRows;
}

/** A batch of typical graphs and the largest, as one shard. */
function batchShape(whole: ShardShape, collection: CollectionShape, batchSize: number): ShardShape {
  const { graphs, largest, pairs, graphOutputs, edgeOutputs } = collection;
  const share = Math.min(1, batchSize / graphs);
  const nodes = share * whole.nodes + largest;
  return {
    ...whole,
    nodes,
    ownedRows: nodes,
    arcs: (whole.arcs * nodes) / whole.nodes,
    classes: whole.classes + graphOutputs + edgeOutputs,
    collection: { ...collection, graphs: share * graphs, pairs: share * pairs + largest ** 2 },
  };
}

export function defineGraphMethod<const Name extends string, Schema extends GraphSchema>(
  method: GraphMethod<Name, Schema>,
): Method<Name, Schema> & {
  run(context: Context, options: z.output<Schema>, savedAs: SavedAs): ShardResult;
} {
  const onOneGraph = defineTrainedMethod({ ...method, multiTask: true });

  const footprint = (options: z.output<Schema>, whole: ShardShape, collection: CollectionShape) => {
    const batch = batchShape(whole, collection, options.batchSize);
    const bytes = method.footprint(options, batch);
    const saved = bytes.saved + new Appending(options.encoding, 'out').saved(batch);
    const recompute =
      options.recompute === 'auto' ? saved > MOST_SAVED_BYTES : options.recompute === 'always';
    const step =
      (recompute ? bytes.savedWhenRecomputing : saved) + bytes.working + 40 * bytes.parameters;
    return { recompute, step };
  };

  const runOnCollection = (
    context: Context,
    options: z.output<Schema>,
    given: NonNullable<Context['task']['collection']>,
    savedAs: SavedAs,
  ): ShardResult => {
    if (!['auto', 'standard', 'raw'].includes(options.features)) {
      throw badInput(
        `A collection's features are standard or raw. Leave out features=${options.features}.`,
      );
    }

    const appending = new Appending(options.encoding, method.direction(options));
    const collection = new Collection(
      appending.viewOf(given.graph),
      given.graphOfNode,
      given.graphs,
    );
    const { nodes, targets } = collection.whole;
    const whole = {
      nodes,
      ownedRows: nodes,
      haloRows: 0,
      arcs: targets.length,
      featureWidth: 0,
      classes: 0,
    };
    const level = levelOf(
      options.level,
      Boolean(context.task.labels),
      Boolean(given.edgeTargets?.length),
    );

    return new CollectionLearner(context, collection, {
      savedAs: { ...savedAs, options: { ...savedAs.options, level } },
      options: { ...options, level },
      encodings: appending.forCollection(context, given),
      takesEdgeFeatures: Boolean(method.takesEdgeFeatures),
      recompute: footprint(options, whole, measureCollection(given)).recompute,
      build: (scene, parameters) => method.build(scene, parameters, options),
    }).finish();
  };

  return {
    ...onOneGraph,
    collectionLevel: ({ level }) => level,

    memory(options, shape) {
      const { collection } = shape;
      if (!collection) return onOneGraph.memory(options, shape);

      const width = shape.featureWidth + new Appending(options.encoding, 'out').width;
      const kept = Math.min(
        collection.pairs * (method.keptPerPair?.(options) ?? 0),
        MOST_MEMO_FLOATS,
      );
      const inputs =
        matrixBytes(shape, 3 * width + 32) + arcBytes(shape, 2 * (shape.edgeWidth ?? 0));
      // Batches differ in size, so the pool holds some buffers that the next one cannot use.
      return inputs + 4 * kept + 2 * footprint(options, shape, collection).step;
    },

    run(
      context: Context,
      options: z.output<Schema>,
      savedAs: SavedAs = { method: method.name, options },
    ) {
      const { collection } = context.task;
      if (collection) return runOnCollection(context, options, collection, savedAs);
      if (options.level === 'auto' || options.level === 'node')
        return onOneGraph.run(context, options);

      throw badInput(
        `Predicting ${options.level}s needs a collection of graphs. Give a TU or OGB folder.`,
      );
    },
  };
}

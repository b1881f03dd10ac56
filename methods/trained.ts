/** What all methods that learn from node labels share: their options, memory model and run. */
import { z } from 'zod';
import type { Parameters } from '../engine/layers/parameters.js';
import { METRICS } from '../engine/training/early-stopping.js';
import { type LearningOptions, NodeLearner } from '../engine/training/node-learner.js';
import type { Network } from '../engine/training/scene.js';
import { badInput } from '../graph/errors.js';
import { Appending } from './encodings/appending.js';
import { encodingOption } from './encodings/option.js';
import { arcBytes, matrixBytes } from './footprint.js';
import type { Method, ShardShape } from './method.js';
import { amount, choice, count, flag } from './option-types.js';

/** With `recompute=auto`, saved activations beyond this, over all workers, are recomputed. */
export const MOST_SAVED_BYTES = 5e9;

interface TrainingDefaults {
  readonly epochs?: number;
  readonly patience?: number;
  readonly learningRate?: number;
  readonly weightDecay?: number;
}

/** The options of the optimiser alone, for a method that has no labels to fit. */
export function scheduleOptions(defaults: TrainingDefaults = {}) {
  const { epochs = 500, patience = 50, learningRate = 0.01, weightDecay = 5e-4 } = defaults;
  return {
    epochs: count(epochs, 'The most passes over the training data'),
    patience: count(
      patience,
      'Stop after this many epochs with no gain on validation; 0 never stops',
      0,
    ),
    learningRate: z.number().positive().default(learningRate).describe("The optimiser's step size"),
    warmup: count(0, 'Epochs over which the learning rate rises from zero', 0),
    anneal: flag(false, 'Lower the learning rate to zero along half a cosine'),
    weightDecay: amount(weightDecay, 'The L2 penalty, or the decay with adamw'),
    optimiser: choice(['adam', 'adamw'], 'adam', 'adamw decouples the decay from the gradient'),
  };
}

export function trainingOptions(defaults: TrainingDefaults = {}) {
  return {
    ...scheduleOptions(defaults),
    metric: choice(
      METRICS,
      'auto',
      'What picks the best epoch; auto is accuracy, or MAE for numbers',
    ),
    task: choice(
      ['auto', 'classification', 'regression'],
      'auto',
      'auto takes text and whole numbers as classes, and fractional numbers as quantities',
    ),
    balanceClasses: flag(false, 'Make every class count the same in the loss, however small'),
    features: choice(
      ['auto', 'raw', 'sum', 'unit', 'standard', 'identity'],
      'auto',
      'Scale rows to sum 1 or to unit length, standardise columns, or learn a vector per node ' +
        'instead; auto is unit for sparse features and standard for dense ones',
    ),
    encoding: encodingOption,
    recompute: choice(
      ['auto', 'always', 'never'],
      'auto',
      'Run layers again in the backward pass to save memory; auto does so on large jobs',
    ),
  };
}

/** One worker's memory in a training step, in bytes. */
export interface Footprint {
  /** Saved for the backward pass when nothing is recomputed. */
  readonly saved: number;
  /** The most that is saved at once under recomputation: every block's inputs, and one block. */
  readonly savedWhenRecomputing: number;
  /** Everything else at the peak: temporaries, operators, halo boxes. */
  readonly working: number;
  /** The number of weights, not of bytes. */
  readonly parameters: number;
}

export type TrainedOptions = LearningOptions & {
  readonly encoding: string;
  readonly recompute: 'auto' | 'always' | 'never';
};
type TrainedSchema = z.ZodObject & z.ZodType<TrainedOptions>;

export interface TrainedMethod<Name extends string, Schema extends TrainedSchema>
  extends Pick<
    Method<Name, Schema>,
    'name' | 'family' | 'summary' | 'options' | 'presets' | 'direction' | 'takesEdgeFeatures'
  > {
  /** Whether its logits can serve several tasks at once. */
  readonly multiTask?: boolean;
  /** Floats that cross each arc in one forward pass. */
  trafficPerPass(options: z.output<Schema>, shape: ShardShape): number;
  footprint(options: z.output<Schema>, shape: ShardShape): Footprint;
  /** Creates the network. Earlier stages are trained here, through the learner. */
  build(learner: NodeLearner, parameters: Parameters, options: z.output<Schema>): Network;
}

export function defineTrainedMethod<const Name extends string, Schema extends TrainedSchema>(
  method: TrainedMethod<Name, Schema>,
): Method<Name, Schema> {
  const { name, family, summary, options: schema, presets, direction, takesEdgeFeatures } = method;

  const appending = (options: z.output<Schema>): Appending =>
    new Appending(options.encoding, direction(options));

  const recomputes = (options: z.output<Schema>, given: ShardShape): boolean => {
    if (options.recompute !== 'auto') return options.recompute === 'always';

    const shape = { ...given, haloRows: 0 };
    const saved = method.footprint(options, shape).saved + appending(options).saved(shape);
    return (shape.nodes / Math.max(shape.ownedRows, 1)) * saved > MOST_SAVED_BYTES;
  };

  return {
    name,
    family,
    summary,
    inputs: { features: 'required', labels: 'required' },
    takesEdgeFeatures,
    outputs: ['prediction', 'embeddings', 'model'],
    options: schema,
    presets,
    direction: (options) => appending(options).direction,
    makesFeatures: (options) => options.features === 'identity' || appending(options).width > 0,

    traffic(options, shape) {
      // An epoch is a forward, a backward and a validation pass; most runs stop within 200.
      const passes = 3 * Math.min(options.epochs, 200);
      return (
        passes * method.trafficPerPass(options, shape) + appending(options).traffic(shape, passes)
      );
    },

    memory(options, given) {
      const encodings = appending(options);
      const shape = widened(inputShape(options, given), encodings.width);
      const { saved, savedWhenRecomputing, working, parameters } = method.footprint(options, shape);
      const activations = recomputes(options, shape)
        ? savedWhenRecomputing
        : saved + encodings.saved(shape);
      // Each weight has a gradient, two moments, a best value and copies in flight.
      const training =
        featureBytes(shape) +
        edgeFeatureBytes(shape) +
        activations +
        working +
        4 * 10 * parameters +
        lossBytes(shape);
      return encodings.memory(given, training);
    },

    run(job, options) {
      if (job.task.furtherLabels && !method.multiTask) {
        throw badInput(
          `${name} learns one task at a time. Leave out --task-columns, or use maskgt.`,
        );
      }

      const { context, encodings } = appending(options).prepare(job);
      const learner = new NodeLearner(context, name, options, encodings);
      learner.recompute = recomputes(options, wholeShape(learner));
      return learner.finish((parameters) => method.build(learner, parameters, options));
    },
  };
}

/** The features as the network will see them. */
function inputShape({ features }: TrainedOptions, shape: ShardShape): ShardShape {
  if (features === 'standard') return { ...shape, sparseEntries: undefined };
  if (features !== 'identity') return shape;
  return { ...shape, featureWidth: shape.nodes, sparseEntries: shape.ownedRows };
}

/** With encodings appended. Beside sparse features a float costs a seventh of an entry. */
function widened(shape: ShardShape, width: number): ShardShape {
  const { featureWidth, sparseEntries, ownedRows } = shape;
  return {
    ...shape,
    featureWidth: featureWidth + width,
    sparseEntries:
      sparseEntries === undefined ? undefined : sparseEntries + (ownedRows * width) / 7,
  };
}

/** The whole graph as one shard, which every worker sees alike. */
function wholeShape({ graph, features, outputs }: NodeLearner): ShardShape {
  return {
    nodes: graph.nodes,
    ownedRows: graph.nodes,
    haloRows: 0,
    arcs: graph.cluster.sum(graph.pattern.arcs),
    featureWidth: features.shape[1],
    // Only whether there are any matters to the choice.
    sparseEntries: 'dataId' in features ? undefined : 0,
    classes: outputs,
  };
}

function featureBytes(shape: ShardShape): number {
  // A sparse entry has a column, a value and a dropout id, and all of that again transposed.
  const { sparseEntries, featureWidth } = shape;
  return sparseEntries === undefined ? matrixBytes(shape, featureWidth) : 4 * 7 * sparseEntries;
}

function edgeFeatureBytes(shape: ShardShape): number {
  return arcBytes(shape, 2 * (shape.edgeWidth ?? 0));
}

function lossBytes(shape: ShardShape): number {
  return matrixBytes(shape, 3 * shape.classes + 8);
}

/** One dense matrix as wide as the features; nothing if they are sparse. */
export function denseInputBytes(shape: ShardShape): number {
  return shape.sparseEntries === undefined ? matrixBytes(shape, shape.featureWidth) : 0;
}

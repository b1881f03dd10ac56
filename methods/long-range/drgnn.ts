import { z } from 'zod';
import { untaped } from '../../engine/autograd/tape.js';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Pass } from '../../engine/layers/pass.js';
import { iterate } from '../../engine/lifetime.js';
import { fixedPoint } from '../../engine/solvers/fixed-point.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { RowState } from '../../engine/training/row-state.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { amount, choice, count, flag, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { trainingOptions } from '../trained.js';
import { constrained, splitting } from './equilibrium.js';

const raw = (initial: number, what: string) =>
  z.number().min(-100).max(100).default(initial).describe(`The first raw value of ${what}`);

const schema = z.object({
  dimensions: width(64, 'The width of the equilibrium, which is the embeddings'),
  iterations: count(
    10,
    "The most solver steps in each pass, which on one graph goes on from the last pass's",
  ),
  coldIterations: count(300, 'The most solver steps from zero, as for the result'),
  phantomSteps: layerCount(4, 'Further steps, through which the gradient is taken'),
  tolerance: amount(1e-4, 'The solver stops when no entry changes by more'),
  global: flag(true, 'Let each node hear its whole component directly'),
  alpha: raw(0, "α, the component's weight"),
  beta: raw(2, "β, the neighbours' weight"),
  gamma: raw(-1, "γ's margin, which limits the range"),
  margin: choice(['sigmoid', 'relu'], 'sigmoid', 'How the raw gamma gives that margin'),
  slope: rate(0.01, "The activation's slope below zero"),
  splitting: choice(['douglas', 'peaceman'], 'douglas', 'Douglas- or Peaceman-Rachford steps'),
  dropout: rate(0.4, 'Dropout on the encoded features'),
  ...collectionOptions(),
  ...trainingOptions({ epochs: 200, weightDecay: 1e-3 }),
});

const SYNTHETIC = {
  dimensions: 16,
  iterations: 50,
  phantomSteps: 10,
  tolerance: 1e-6,
  coldIterations: 3000,
  beta: 0.9,
  alpha: 1,
  gamma: -4,
  slope: 0,
  dropout: 0.2,
  features: 'raw',
  learningRate: 0.009,
  weightDecay: 0,
  epochs: 2000,
  patience: 100,
} as const;

const TRANSDUCTIVE = {
  dimensions: 512,
  tolerance: 4e-5,
  optimiser: 'adamw',
  epochs: 100,
  patience: 0,
  warmup: 5,
  anneal: true,
  features: 'raw',
} as const;
const COAUTHOR = {
  ...TRANSDUCTIVE,
  alpha: -0.31,
  beta: 0.38,
  gamma: -20,
  iterations: 32,
  phantomSteps: 5,
  dropout: 0.1,
  weightDecay: 0,
};

/**
 * DRGNN: embeddings are the equilibrium of a monotone system, so their range is unbounded. The
 * solver runs unrecorded, and the gradient is that of a few more steps.
 */
export const drgnn = defineGraphMethod({
  name: 'drgnn',
  family: 'long-range',
  summary: 'Douglas-Rachford equilibrium: unbounded range, in memory that does not grow with it',
  options: schema,
  presets: {
    synthetic: SYNTHETIC,
    photo: {
      ...TRANSDUCTIVE,
      alpha: -0.34,
      beta: 0.39,
      gamma: -9.42,
      iterations: 35,
      phantomSteps: 9,
    },
    computers: {
      ...TRANSDUCTIVE,
      alpha: -0.4,
      beta: 0.9,
      gamma: 0.5,
      iterations: 25,
      phantomSteps: 3,
    },
    molecules: { ...MOLECULES, learningRate: 0.005, encoding: 'random-walk-pe' },
    cs: COAUTHOR,
    physics: COAUTHOR,
  },

  direction: () => 'undirected',
  trafficPerPass: ({ iterations, phantomSteps, dimensions }) =>
    (iterations + phantomSteps) * dimensions,
  footprint({ dimensions, phantomSteps }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    return {
      saved: (4 + 4 * phantomSteps) * hidden,
      savedWhenRecomputing: (8 + phantomSteps) * hidden,
      working: 9 * hidden + haloBytes(shape, dimensions) + arcBytes(shape, 2),
      parameters: dimensions * (shape.featureWidth + 2 * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { graph, features, outputs, metrics } = scene;
    const { dimensions, tolerance, slope } = options;
    const linear = (name: string, inputs: number, width: number): Linear =>
      new Linear(parameters.scope(name), inputs, width, { bias: false });
    const encoder = linear('encoder', features.shape[1], dimensions);
    const [hidden, forcing] = ['hidden', 'forcing'].map((name) =>
      linear(name, dimensions, dimensions),
    );
    const decoder = linear('decoder', dimensions, outputs);
    const head = headOf(scene, (x) => decoder.apply(x));
    const scalars = (['alpha', 'beta', 'gamma'] as const).map((name) =>
      parameters.matrix(name, [1, 1], options[name], { weightDecay: 0 }),
    );

    const step = splitting(graph, options);
    const carried = ['training', 'validation'].map((name) => new RowState(graph, name, dimensions));
    const phantoms = new Array<undefined>(options.phantomSteps).fill(undefined);

    /** A result is solved from zero, so that it is the same when a saved model gives it. */
    const solve = (pass: Pass, given: Tensor2D[]): Tensor2D => {
      const zeros = (): Tensor2D => tf.fill([graph.rows, dimensions], 0);
      if (scene.batch) {
        // A fixed number of steps leaves each graph's answer free of the others in its batch.
        return untaped(() => iterate(zeros(), options.iterations, (u) => step(u, given)));
      }

      const state = pass.scoredRows && carried[pass.training ? 0 : 1];
      const iterations = state ? options.iterations : options.coldIterations;
      const start = state?.value ?? zeros();
      const { value, residual } = fixedPoint(graph.cluster, start, (u) => step(u, given), {
        iterations,
        tolerance,
      });

      if (state) state.keep(value);
      else Object.assign(metrics, { residual, converged: residual <= tolerance });
      return value;
    };

    return {
      carried,
      forward(pass) {
        const [b] = pass.block([], () => {
          const encoded = pass.dropout(encoder.apply(features), options.dropout);
          return [forcing.apply(tf.relu(hidden.apply(encoded)))];
        });
        const given = [b, ...constrained(scalars, options)];
        const [u] = pass.stack(
          [solve(pass, given)],
          phantoms,
          ([last], _, same) => [step(last, same)],
          given,
        );

        const h = tf.leakyRelu(u, slope);
        return { logits: head(pass, tf.relu(h)).logits, embeddings: () => scene.readout.apply(h) };
      },
    };
  },
});

import { z } from 'zod';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { gelu } from '../../engine/operators/activations.js';
import type { Input } from '../../engine/operators/sparse-rows.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { unitaryMatrix } from '../../engine/operators/unitary.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, flag, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { denseInputBytes, trainingOptions } from '../trained.js';
import {
  EDGE_FUNCTIONS,
  EDGE_HIDDEN,
  type Propagation,
  unitaryPropagation,
} from './dune-propagation.js';

const schema = z.object({
  layers: layerCount(2, 'Convolutions after the first'),
  dimensions: width(32, 'Complex features in each layer'),
  strict: flag(false, 'Make every layer unitary, so that norms are kept at any depth'),
  time: z.number().positive().max(100).default(2).describe('How far each convolution spreads'),
  terms: layerCount(5, "Terms of each exponential's series"),
  edgeFunction: choice(
    EDGE_FUNCTIONS,
    'weight',
    "An arc's value: its weight, or a complex number that is learnt from its features or weight",
  ),
  dropout: rate(0.5, 'Dropout after each convolution, or with strict before the last layers'),
  inputDropout: rate(0, 'Dropout on the features'),
  ...collectionOptions(),
  ...trainingOptions({ learningRate: 0.005, weightDecay: 0 }),
});

type Options = z.output<typeof schema>;
type Layer<In> = (x: In, generator: Tensor2D[], pass: Pass) => Tensor2D;

/**
 * h ← h + GELU(Re exp(t G) h W), then u = MLP(h) and h ← unit(h + u) + u. The first has no "h +".
 */
function freeLayer(
  propagation: Propagation,
  parameters: Parameters,
  inputs: number | undefined,
  { dimensions, dropout }: Options,
): Layer<Input> {
  const linear = new Linear(parameters.scope('weights'), inputs ?? dimensions, 2 * dimensions);
  const mix = perceptron(parameters.scope('mix'), [dimensions, dimensions, dimensions], {
    activation: gelu,
  });

  return (x, generator, pass) => {
    const heard = tf.tidy(() => {
      const spread = propagation.apply(generator, linear.apply(x));
      return pass.dropout(gelu(tf.slice(spread, [0, 0], [-1, dimensions])), dropout);
    });
    const h = inputs === undefined ? tf.add<Tensor2D>(heard, x as Tensor2D) : heard;
    const u = mix(h, pass);
    return tf.add(unitRows(tf.add(h, u)), u);
  };
}

/**
 * Z ← |exp(t G) Z W| with W unitary. Taking each part's magnitude keeps the gradient's norm too.
 */
export function strictLayer(
  propagation: Propagation,
  parameters: Parameters,
  dimensions: number,
): Layer<Tensor2D> {
  const [real, imaginary] = ['real', 'imaginary'].map((part) =>
    parameters.matrix(part, [dimensions, dimensions], { bound: 0.5 / Math.sqrt(dimensions) }),
  );
  return (x, generator) =>
    tf.abs(propagation.apply(generator, tf.matMul(x, unitaryMatrix(real, imaginary))));
}

/** Dune: convolution by exp(t G), where G is skew-Hermitian and holds each arc's direction. */
export const dune = defineGraphMethod({
  name: 'dune',
  family: 'directed',
  summary: 'Directed unitary convolution: deep stacks on a digraph that do not smooth it flat',
  options: schema,
  presets: {
    'cora-ml': {
      layers: 8,
      dimensions: 64,
      time: 1,
      terms: 4,
      learningRate: 1e-3,
      epochs: 10_000,
      patience: 500,
      features: 'raw',
      inputDropout: 0.6,
    },
    molecules: { ...MOLECULES, layers: 4, dimensions: 64, terms: 4, edgeFunction: 'perceptron' },
  },
  takesEdgeFeatures: true,

  direction: () => 'out',
  trafficPerPass: ({ layers, dimensions, terms, time }) =>
    2 * (layers + 1) * dimensions * terms * Math.ceil(time / 2),
  footprint({ layers, dimensions, terms, time, edgeFunction, inputDropout }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    const reached = 2 * hidden + 8 * shape.haloRows * dimensions;
    const learnt = edgeFunction !== 'weight';
    const perLayer = 6 * hidden + (learnt ? terms * Math.ceil(time / 2) * reached : 0);
    return {
      saved: (layers + 1) * perLayer + 6 * hidden,
      savedWhenRecomputing: (layers + 6) * hidden + perLayer,
      working:
        10 * hidden +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        reached +
        haloBytes(shape, 2 * dimensions) +
        arcBytes(shape, learnt ? 40 + 8 * EDGE_HIDDEN : 8),
      parameters: dimensions * (2 * shape.featureWidth + (4 * layers + 5) * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { features, outputs } = scene;
    const { dimensions, strict } = options;
    const propagation = unitaryPropagation(scene, parameters, options);
    const embedded = strict ? 2 * dimensions : dimensions;

    const entry = (scope: Parameters): Layer<Input> => {
      if (!strict) return freeLayer(propagation, scope, features.shape[1], options);
      const linear = new Linear(scope, features.shape[1], embedded);
      return (x, generator) => propagation.apply(generator, linear.apply(x));
    };
    const first = entry(parameters.scope('input'));
    const layers = Array.from({ length: options.layers }, (_, index): Layer<Tensor2D> => {
      const scope = parameters.scope(`layers.${index}`);
      return strict
        ? strictLayer(propagation, scope, dimensions)
        : freeLayer(propagation, scope, undefined, options);
    });
    const widths = [embedded, dimensions, dimensions, dimensions, outputs];
    const last = perceptron(parameters.scope('head'), widths, { activation: gelu });
    const head = headOf(scene, last, strict ? options.dropout : 0);

    return {
      forward(pass) {
        const generator = propagation.generator(pass);
        const start = pass.block(generator, (g) => [
          first(pass.dropout(features, options.inputDropout), g, pass),
        ]);
        const [hidden] = pass.stack(
          start,
          layers,
          ([h], layer, g) => [layer(h, g, pass)],
          generator,
        );
        return head(pass, hidden);
      },
    };
  },
});

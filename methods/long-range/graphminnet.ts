import { z } from 'zod';
import type { Members } from '../../engine/collections/members.js';
import { headOf } from '../../engine/layers/head.js';
import { Linear } from '../../engine/layers/linear.js';
import { NORMS, norm } from '../../engine/layers/norms.js';
import { glorot, type Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { adjacency, type Operator } from '../../engine/operators/adjacency.js';
import { blockWidth } from '../../engine/solvers/eigenpairs.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { badInput } from '../../graph/errors.js';
import { solverOptions } from '../encodings/spectral-options.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { collectionOptions, defineGraphMethod } from '../graph-method.js';
import { choice, flag, layerCount, rate, width } from '../option-types.js';
import { MOLECULES } from '../presets.js';
import { denseInputBytes, trainingOptions } from '../trained.js';
import { globalSum, PRODUCTS, selfTerm } from './global-sum.js';
import { eigenvalueNetwork, spectrumOf } from './spectral-positions.js';

const schema = z.object({
  layers: layerCount(2, 'Layers, each with a local and a global branch'),
  dimensions: width(64, 'The width of the hidden layers and the embeddings'),
  eigenvectors: z
    .number()
    .int()
    .min(1)
    .max(64)
    .default(8)
    .describe('Laplacian eigenpairs that place the nodes'),
  product: choice(
    PRODUCTS,
    'separate',
    "The inner product; only separate ignores the eigenvectors' signs",
  ),
  join: choice(
    ['multiply', 'add'],
    'multiply',
    'How the other products join features and positions',
  ),
  selfTerm: flag(false, "Add a term for each node's own position"),
  local: choice(['gcn', 'gin', 'none'], 'gcn', 'The local branch'),
  norm: choice(NORMS, 'layer', 'Normalise by row, or by column over all nodes'),
  dropout: rate(0.5, 'Dropout in each branch and before the output'),
  inputDropout: rate(0, 'Dropout on the features'),
  ...solverOptions,
  ...collectionOptions(),
  ...trainingOptions({ learningRate: 0.005 }),
});

type Options = z.output<typeof schema>;
type Branch = (h: Tensor2D, pass: Pass, phi: Tensor2D) => Tensor2D;

/** h_u = ⟨a_u, ā⟩ ∘ σ(Linear x_u) ∘ Linear x_u */
function globalBranch(
  members: Members,
  p: Tensor2D,
  parameters: Parameters,
  options: Options,
): Branch {
  const { dimensions, eigenvectors: count } = options;
  const features = new Linear(parameters.scope('features'), dimensions, count, { bias: false });
  const b = parameters.matrix('reading', [count, dimensions], glorot(count, count));
  const [gate, value] = ['gate', 'value'].map(
    (role) => new Linear(parameters.scope(role), dimensions, dimensions),
  );
  const own = options.selfTerm && {
    share: parameters.matrix('share', [1, 1], 0),
    first: parameters.matrix('first', [count, count], glorot(count, count)),
    second: parameters.matrix('second', [count, count], glorot(count, count)),
  };

  return (h, _, phi) => {
    const terms = { w: features.apply(h), p, phi, b };
    let heard = globalSum(members, terms, options);
    if (own) {
      const beta = tf.mul(tf.sigmoid(own.share), 2);
      heard = tf.add(
        tf.mul(heard, beta),
        tf.mul(selfTerm(terms, own.first, own.second), tf.sub(2, beta)),
      );
    }
    return tf.mul(tf.mul(tf.sigmoid(gate.apply(h)), value.apply(h)), heard);
  };
}

function localBranch(
  neighbours: Operator,
  parameters: Parameters,
  { local, dimensions }: Options,
): Branch {
  const widths = local === 'gin' ? [dimensions, dimensions, dimensions] : [dimensions, dimensions];
  const network = perceptron(parameters, widths, { lastBias: false });
  return (h, pass) => network(neighbours.apply(h), pass);
}

/** y = Σ over branches of Norm(x + branch(x)), and then Norm(y + FFN(y)). */
function block(branches: readonly Branch[], parameters: Parameters, options: Options): Branch {
  const { dimensions, dropout } = options;
  const [last, ...norms] = [undefined, ...branches].map((_, i) =>
    norm(options.norm, parameters.scope(`norms.${i}`), dimensions),
  );
  const feedForward = perceptron(
    parameters.scope('feedForward'),
    [dimensions, 2 * dimensions, dimensions],
    { dropout, lastBias: options.norm !== 'batch' },
  );

  return (h, pass, phi) => {
    const y = branches
      .map((branch, i) =>
        tf.tidy(() => norms[i](tf.add(h, pass.dropout(branch(h, pass, phi), dropout)), pass)),
      )
      .reduce((sum, each) => tf.add(sum, each));
    return last(tf.add(y, feedForward(y, pass)), pass);
  };
}

/** GraphMinNet: each node reads one sum over the whole graph, through its spectral position. */
export const graphminnet = defineGraphMethod({
  name: 'graphminnet',
  family: 'long-range',
  summary: 'A gated sum over the whole graph, placed by eigenvectors, beside a local convolution',
  options: schema,
  presets: {
    cora: { layers: 4, inputDropout: 0.8, dropout: 0.2, weightDecay: 0.01, epochs: 150 },
    molecules: { ...MOLECULES, layers: 3, local: 'gin', norm: 'batch', encoding: 'random-walk-pe' },
  },

  direction: () => 'undirected',
  trafficPerPass: ({ layers, dimensions }) => layers * dimensions,
  footprint({ layers, dimensions, eigenvectors, inputDropout }, shape) {
    const hidden = matrixBytes(shape, dimensions);
    const perLayer = 14 * hidden + matrixBytes(shape, eigenvectors * (eigenvectors + 2));
    return {
      saved: layers * perLayer,
      savedWhenRecomputing: layers * hidden + perLayer,
      working:
        Math.max(4 * hidden, 9 * matrixBytes(shape, blockWidth(eigenvectors)) - perLayer) +
        (inputDropout > 0 ? denseInputBytes(shape) : 0) +
        haloBytes(shape, dimensions) +
        arcBytes(shape, 4),
      parameters: dimensions * (shape.featureWidth + (12 + 8 * layers) * dimensions),
    };
  },

  build(scene, parameters, options) {
    const { graph, features, outputs } = scene;
    const { dimensions, local } = options;
    if (scene.batch && (options.product !== 'separate' || options.selfTerm)) {
      throw badInput(
        'On a collection graphminnet has only product=separate, with no selfTerm. Leave ' +
          'those options out.',
      );
    }

    const { positions, roots } = spectrumOf(scene, {
      ...options,
      dimensions: options.eigenvectors,
    });
    const neighbours =
      local !== 'none' && adjacency(graph.withSelfLoops(), local === 'gin' ? 'none' : 'symmetric');

    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions);
    const phiOf = eigenvalueNetwork(parameters.scope('eigenvalues'), roots, dimensions);
    const layers = Array.from({ length: options.layers }, (_, index) => {
      const scope = parameters.scope(`layers.${index}`);
      const near = neighbours ? [localBranch(neighbours, scope.scope('local'), options)] : [];
      return block(
        [globalBranch(scene.members, positions, scope.scope('global'), options), ...near],
        scope,
        options,
      );
    });
    const output = new Linear(parameters.scope('output'), dimensions, outputs);
    const head = headOf(scene, (x) => output.apply(x), options.dropout);

    return {
      forward(pass) {
        const start = pass.block([], () => [
          input.apply(pass.dropout(features, options.inputDropout)),
        ]);
        const [hidden] = pass.stack(start, layers, ([h], layer, [phi]) => [layer(h, pass, phi)], [
          phiOf(pass),
        ]);
        return head(pass, hidden);
      },
    };
  },
});

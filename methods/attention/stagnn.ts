import { z } from 'zod';
import { Linear } from '../../engine/layers/linear.js';
import { constant } from '../../engine/lifetime.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { keyValueStates, positive, readStates } from '../../engine/operators/linear-attention.js';
import { allReduce } from '../../engine/operators/rows.js';
import { laplacianEigenpairs } from '../../engine/solvers/laplacian.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { choice, flag, layerCount, rate, width } from '../option-types.js';
import { defineTrainedMethod, denseInputBytes, trainingOptions } from '../trained.js';
import {
  entry,
  GATES,
  HOP_SUMS,
  headGates,
  hopSum,
  subtreeAttention,
} from './subtree-attention.js';

/** Keeps the attention of a node with no neighbours at zero. */
const EPSILON = 1e-5;

const schema = z
  .object({
    hops: layerCount(3, 'Levels of the subtree, each attended to separately', 0),
    dimensions: width(64, 'The width of the hidden layer'),
    heads: layerCount(4, 'Attention heads, which share the width of queries and keys'),
    eigenvectors: layerCount(3, 'Laplacian eigenvectors appended to the features', 0),
    gate: choice(GATES, 'softmax', 'How each hop weighs its heads'),
    hopSum: choice(HOP_SUMS, 'weighted', 'How the hops are joined'),
    global: flag(false, 'Add attention over all nodes; with hops=0, use it alone'),
    dropout: rate(0.4, 'Dropout on the features, the hidden layer and the joined heads'),
    ...trainingOptions({ weightDecay: 1e-4 }),
  })
  .refine(({ dimensions, heads }) => heads <= dimensions, {
    path: ['heads'],
    message: 'it must be at most dimensions',
  })
  .refine(({ hops, global }) => hops > 0 || global, {
    path: ['hops'],
    message: 'it must be at least 1, unless global is true',
  });

/** The settings in the authors' repository. */
function tuned(
  hops: number,
  heads: number,
  learningRate: number,
  dropout: number,
  weightDecay: number,
) {
  return {
    hops,
    heads,
    learningRate,
    dropout,
    weightDecay,
    epochs: 3000,
    patience: 200,
    features: 'raw',
  } as const;
}

function positionalEncoding({ context, graph, notes }: NodeLearner, count: number): Tensor2D {
  const found = laplacianEigenpairs(context, { count: Math.min(count, graph.nodes) });
  if (!found.converged) {
    notes.push(
      `The eigenvectors did not converge: their residual is ${found.residual.toPrecision(2)}.`,
    );
  }

  const missing = tf.fill([graph.rows, count - found.values.length], 0) as Tensor2D;
  return constant(tf.concat([found.vectors, missing], 1));
}

/**
 * STAGNN (Huang et al. 2023): O = W_O Σ_k α_k STA_k, where STA_k attends to the nodes k steps away
 * along the walk T = A D^-1, and STA_0 = V. Each head's values are as wide as the output.
 */
export const stagnn = defineTrainedMethod({
  name: 'stagnn',
  family: 'attention',
  summary: 'Subtree attention: attends to each hop separately, in time linear in the edges',
  options: schema,
  presets: {
    cora: tuned(10, 4, 0.01, 0.6, 1e-4),
    citeseer: tuned(3, 2, 0.01, 0.6, 1e-4),
    actor: tuned(3, 4, 0.001, 0, 5e-3),
    deezer: tuned(3, 2, 0.01, 0, 5e-3),
    pubmed: tuned(3, 4, 0.01, 0.2, 5e-4),
    corafull: tuned(3, 4, 0.001, 0.4, 1e-4),
    computer: tuned(3, 4, 0.01, 0.4, 1e-4),
    photo: tuned(3, 8, 0.01, 0.4, 5e-5),
    physics: tuned(3, 8, 0.01, 0.4, 5e-5),
    cs: tuned(3, 6, 0.001, 0.6, 5e-5),
  },

  direction: () => 'undirected',
  trafficPerPass: ({ hops, dimensions }, { classes }) => hops * dimensions * (classes + 1),
  footprint({ hops, dimensions, heads }, shape) {
    const stateWidth = Math.floor(dimensions / heads) * (shape.classes + 1);
    const perHead = hops * matrixBytes(shape, stateWidth + 2 * shape.classes);
    const joined = (hops + 1) * matrixBytes(shape, heads * shape.classes);
    const input = denseInputBytes(shape) + 2 * matrixBytes(shape, dimensions);
    return {
      saved: input + 2 * matrixBytes(shape, 2 * dimensions) + heads * perHead + joined,
      savedWhenRecomputing: matrixBytes(shape, dimensions) + Math.max(input, perHead),
      working:
        2 * matrixBytes(shape, stateWidth) +
        joined +
        haloBytes(shape, stateWidth) +
        arcBytes(shape, 3),
      parameters: dimensions * (shape.featureWidth + 2 * dimensions + heads * shape.classes),
    };
  },

  build(learner, parameters, options) {
    const { graph, features, outputs } = learner;
    const { hops, dimensions, heads, dropout, eigenvectors } = options;
    const walk = adjacency(graph, 'sender');
    const positions = eigenvectors > 0 ? positionalEncoding(learner, eigenvectors) : undefined;

    const fanIn = features.shape[1] + eigenvectors;
    const input = new Linear(parameters.scope('input'), features.shape[1], dimensions, { fanIn });
    const place =
      positions &&
      new Linear(parameters.scope('positions'), eigenvectors, dimensions, { fanIn, bias: false });

    const keyWidth = Math.floor(dimensions / heads);
    const projections = Array.from({ length: heads }, (_, head) =>
      Object.entries({ query: keyWidth, key: keyWidth, value: outputs }).map(
        ([role, size]) =>
          new Linear(parameters.scope(`heads.${head}.${role}`), dimensions, size, {
            fanIn: dimensions,
          }),
      ),
    );

    const joinedWidth = heads * outputs;
    const gates = headGates(options.gate, parameters, [Math.max(hops, 1), heads]);
    const join = hopSum(options.hopSum, parameters.scope('hops'), hops, joinedWidth);
    const reach = options.global && parameters.matrix('global', [1, 1], 1, { weightDecay: 0 });
    const output = new Linear(parameters.scope('output'), joinedWidth, outputs, {
      fanIn: joinedWidth,
    });

    /** STA_0 to STA_K of one head, and then its attention over all nodes. */
    const attend = (h: Tensor2D, head: number): Tensor2D[] => {
      const [query, key, value] = projections[head];
      const [q, k, v] = [positive(query.apply(h)), positive(key.apply(h)), value.apply(h)];
      const levels = subtreeAttention(walk, [q, k, v], hops, EPSILON).map((level, hop) =>
        tf.mul<Tensor2D>(level, entry(gates(), hop, head)),
      );
      if (!reach) return [v, ...levels];

      const everyone = allReduce(graph.cluster, tf.sum<Tensor2D>(keyValueStates(k, v), 0, true));
      return [v, ...levels, tf.mul(readStates(q, everyone, EPSILON), reach)];
    };

    return {
      forward(pass) {
        const [hidden] = pass.block([], () => {
          const x = input.apply(pass.dropout(features, dropout));
          const placed = place
            ? tf.add<Tensor2D>(x, place.apply(pass.dropout(positions, dropout)))
            : x;
          return [pass.dropout(tf.relu(placed), dropout)];
        });

        const joined = tf.tidy(() => {
          const byHead = projections.map((_, head) =>
            pass.block([hidden], ([h]) => attend(h, head)),
          );
          const terms = byHead[0].map((_, term) =>
            tf.concat(
              byHead.map((each) => each[term]),
              1,
            ),
          );
          tf.dispose(byHead);
          if (!reach) return join(terms);

          const overAll = terms[hops + 1];
          return hops === 0 ? overAll : tf.add<Tensor2D>(join(terms.slice(0, -1)), overAll);
        });
        return { logits: output.apply(pass.dropout(joined, dropout)), embeddings: () => joined };
      },
    };
  },
});

/** GQT's first stage: with no labels, it learns to give each node a few whole numbers. */
import { slotsByGlobalId } from '../../engine/algorithms/reshape-graph.js';
import { untaped } from '../../engine/autograd/tape.js';
import { Linear } from '../../engine/layers/linear.js';
import { glorot, type Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import { Quantiser } from '../../engine/layers/quantiser.js';
import { constant, onHost, retain } from '../../engine/lifetime.js';
import { softplus } from '../../engine/operators/activations.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { RowRoute } from '../../engine/operators/row-route.js';
import { meanOverNodes } from '../../engine/operators/rows.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { principalComponents } from '../../engine/solvers/principal-components.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { uniform } from '../../graph/random.js';
import type { GqtOptions } from './gqt-options.js';
import { buildEncoder, withTeacher } from './tokeniser-network.js';

const HIDDEN_SHARE = 0.5;
const TEACHER_MOMENTUM = 0.98;
const LEARNING_RATE = 0.005;
/**
 * Each step shuffles the features in one of this many ways, since each way is a plan of its own.
 */
const SHUFFLES = 4;

export interface Tokens {
  /** [levels][owned rows] */
  readonly tokens: readonly Int32Array[];
  /** [levels × codes, dimensions] */
  readonly codebooks: Tensor2D;
  /** [owned rows, dimensions]: the sum of each node's codes. */
  readonly quantised: Tensor2D;
  /** [owned rows, components]: the features' principal components, at unit length. */
  readonly components: Tensor2D;
}

/** [rows, 1]: one less the cosine of each pair of rows, of which the second has unit length. */
const cosineError = (x: Tensor2D, unit: Tensor2D): Tensor2D =>
  tf.sub(1, tf.sum(tf.mul(unitRows(x), unit), 1, true));

function buildTokeniser(learner: NodeLearner, parameters: Parameters, options: GqtOptions) {
  const { context, features } = learner;
  const { dimensions } = options;
  const graph = learner.graph.withSelfLoops();
  const smoothing = adjacency(graph, 'symmetric');
  const components = constant(
    tf.tidy(() => unitRows(principalComponents(context, features, options.components))),
  );

  const surroundings = { graph, smoothing, featureWidth: features.shape[1] };
  const { student, teacher, follow } = withTeacher(parameters, (scope) =>
    buildEncoder(surroundings, scope, options),
  );
  const quantiser = new Quantiser(graph, parameters.scope('codes'), options);
  const critic = parameters.matrix(
    'critic',
    [dimensions, dimensions],
    glorot(dimensions, dimensions),
  );
  const blank = parameters.matrix('blank', [1, dimensions], 0);
  const decoder = new Linear(parameters.scope('decoder'), dimensions, components.shape[1]);
  const predictor = new Linear(parameters.scope('predictor'), dimensions, dimensions);

  const slots = slotsByGlobalId(graph);
  const shuffles = Array.from({ length: SHUFFLES }, (_, way) => {
    const donor = (id: number): number =>
      Math.floor(graph.nodes * uniform(context.key('shuffles'), way, id));
    return new RowRoute(
      graph,
      graph.globalIds.map((id) => slots[donor(id)]),
    );
  });

  const mean = (column: Tensor2D, weight: number): Scalar =>
    tf.mul(tf.sum(column), weight / graph.nodes);
  const codeOf = (x: Tensor2D, pass: Pass): Tensor2D =>
    tf.tidy(() => quantiser.quantise(student.encode(x, pass)).z);
  /** [owned rows, 1]: 0 for a random half of the nodes, and 1 for the rest. */
  const drawShown = (pass: Pass): Tensor2D =>
    untaped(() => tf.step(pass.dropout(tf.fill([graph.rows, 1], 1) as Tensor2D, HIDDEN_SHARE)));

  /**
   * Deep graph infomax: true embeddings agree with the graph's summary, and shuffled ones do not.
   */
  const contrast = (x: Tensor2D, z: Tensor2D, pass: Pass): Scalar => {
    const shuffled = shuffles[((pass.nextKey() ?? 0) >>> 0) % SHUFFLES].pull(x);
    const summary = tf.matMul(critic, meanOverNodes(graph, z), false, true);
    const [truth, fake] = [z, codeOf(shuffled, pass)].map((each) =>
      tf.matMul<Tensor2D>(each, summary),
    );
    return mean(tf.add(softplus(tf.neg(truth)), softplus(fake)), options.contrast / 2);
  };

  /** GraphMAE2: restore the hidden nodes' features, and match the teacher on the others. */
  const masking = (x: Tensor2D, pass: Pass): Scalar => {
    const shown = drawShown(pass);
    const hidden = tf.sub<Tensor2D>(1, shown);
    const z = codeOf(tf.add(tf.mul(x, shown), tf.mul(hidden, blank)), pass);

    const restored = decoder.convolve(smoothing, tf.mul<Tensor2D>(z, drawShown(pass)));
    const lost = tf.mul<Tensor2D>(tf.square(cosineError(restored, components)), hidden);
    const still = new Pass(graph);
    const taught = untaped(() =>
      unitRows(teacher.projector(teacher.encode(teacher.input.apply(features), still), still)),
    );
    const apart = tf.mul<Tensor2D>(
      cosineError(predictor.apply(student.projector(z, pass)), taught),
      shown,
    );
    return tf.add(
      mean(lost, options.reconstruction / HIDDEN_SHARE),
      mean(apart, options.distillation / (1 - HIDDEN_SHARE)),
    );
  };

  return {
    quantiser,
    components,
    constrain: () => follow(TEACHER_MOMENTUM),
    forward(pass: Pass) {
      const h = student.encode(student.input.apply(features), pass);
      return { logits: h, embeddings: () => h };
    },
    loss(pass: Pass): Scalar {
      const x = student.input.apply(features);
      const { z, commitment } = quantiser.quantise(student.encode(x, pass), pass.nextKey());
      const terms = [
        tf.tidy(() => tf.mul<Scalar>(commitment(), options.commitment)),
        ...(options.contrast > 0 ? [tf.tidy(() => contrast(x, z, pass))] : []),
        ...(options.reconstruction + options.distillation > 0
          ? [tf.tidy(() => masking(x, pass))]
          : []),
      ];
      return terms.reduce((sum, term) => tf.add(sum, term));
    },
  };
}

export function learnTokens(learner: NodeLearner, options: GqtOptions): Tokens {
  const { quantiser, components, forward } = learner.fitStage({
    name: 'tokeniser',
    schedule: {
      epochs: options.stageEpochs,
      patience: 0,
      metric: 'loss',
      optimiser: 'adamw',
      learningRate: LEARNING_RATE,
      weightDecay: 0,
    },
    build: (parameters) => buildTokeniser(learner, parameters, options),
  });

  return onHost(() => {
    const { tokens, z } = quantiser.quantise(forward(new Pass(learner.graph)).logits);
    return {
      tokens,
      components,
      quantised: retain(z),
      codebooks: retain(tf.concat<Tensor2D>(quantiser.codebooks)),
    };
  });
}

/** FGL's preparation: pseudo-labels, links between like nodes, and an estimate of homophily. */
import { withLinks } from '../../engine/algorithms/reshape-graph.js';
import { kernels } from '../../engine/kernels.js';
import { Linear } from '../../engine/layers/linear.js';
import { Pass } from '../../engine/layers/pass.js';
import { nearestNeighbours } from '../../engine/neighbours/nearest.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { aggregate, dotScores, edgeSoftmax } from '../../engine/operators/edges.js';
import { withHalo } from '../../engine/operators/rows.js';
import { smooth } from '../../engine/operators/smooth.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Schedule } from '../../engine/training/loop.js';
import { crossEntropy, squaredError } from '../../engine/training/losses.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import type { Network, NetworkOutput } from '../../engine/training/scene.js';
import type { FglOptions } from './fgl-options.js';

export interface Guidance {
  /** Ĝ: the graph with the added links. */
  readonly graph: ShardGraph;
  /** [arcs of Ĝ]: α(i→j), a softmax over each node's neighbours. */
  readonly attention: Float32Array;
}

/** The paper leaves the training of both stages open; these were chosen on validation data. */
const PSEUDO_LABEL_RATES = { learningRate: 0.05, weightDecay: 1e-4 };
const ESTIMATOR_RATES = { learningRate: 0.01, weightDecay: 0 };
const LABEL_TELEPORT = 0.1;

function schedule(
  { stageEpochs: epochs, metric }: FglOptions,
  rates: typeof ESTIMATOR_RATES,
): Schedule {
  return { epochs, metric, patience: 20, optimiser: 'adam', ...rates };
}

export function prepareGuidance(learner: NodeLearner, options: FglOptions): Guidance {
  const pseudoLabels = predictPseudoLabels(learner, options);
  const { neighbours: count, similarity, search } = options;
  const links = nearestNeighbours(learner.context, pseudoLabels, { count, similarity, search });
  learner.metrics.neighbourRecall = links.recall;

  const graph = withLinks(learner.graph, links);
  const attention = estimateHomophily(learner, graph, pseudoLabels, options);
  pseudoLabels.dispose();
  return { graph, attention };
}

/** Y′ = softmax(Â X W) or softmax(X W), or the softmax of their sum; no softmax for numbers. */
function predictPseudoLabels(learner: NodeLearner, options: FglOptions): Tensor2D {
  const { graph, features, outputs } = learner;
  const smoothing = adjacency(graph.withSelfLoops(), 'symmetric');
  const hops = options.labelHops;
  const teleport = hops > 1 ? LABEL_TELEPORT : 0;
  const sources = options.pseudoLabels === 'both' ? ['graph', 'features'] : [options.pseudoLabels];

  const network = learner.fitStage({
    name: 'pseudo-label',
    schedule: schedule(options, PSEUDO_LABEL_RATES),
    build(parameters) {
      const linears = sources.map(
        (source) => new Linear(parameters.scope(source), features.shape[1], outputs),
      );
      return {
        forward(pass) {
          const x = pass.dropout(features, options.labelDropout);
          const logits = linears
            .map((linear, i) =>
              sources[i] === 'graph'
                ? smooth(smoothing, linear.apply(x), { hops, teleport })
                : linear.apply(x),
            )
            .reduce((sum, term) => tf.add(sum, term));
          return { logits, embeddings: () => logits };
        },
      };
    },
  });

  return tf.tidy(() => {
    const { logits } = network.forward(new Pass(graph));
    return learner.supervision.target.kind === 'classes' ? tf.softmax(logits) : logits;
  });
}

/** Trains Σ_j α(i→j) V_j towards Y′, with α = softmax over j of Q_i · K_j / √c, and returns α. */
function estimateHomophily(
  learner: NodeLearner,
  graph: ShardGraph,
  pseudoLabels: Tensor2D,
  options: FglOptions,
): Float32Array {
  const { features, outputs } = learner;
  const { pattern } = graph;
  const summedLoss = learner.supervision.target.kind === 'classes' ? crossEntropy : squaredError;

  const network = learner.fitStage<Network>({
    name: 'estimator',
    schedule: schedule(options, ESTIMATOR_RATES),
    build(parameters) {
      const [query, key, value] = ['query', 'key', 'value'].map(
        (role) => new Linear(parameters.scope(role), features.shape[1], outputs),
      );
      const forward = (): NetworkOutput => {
        const queries = tf.mul<Tensor2D>(query.apply(features), outputs ** -0.5);
        const alpha = edgeSoftmax(
          pattern,
          dotScores(pattern, queries, withHalo(graph, key.apply(features)), 1),
        );
        const logits = aggregate(pattern, alpha, withHalo(graph, value.apply(features)));
        return { logits, embeddings: () => alpha };
      };
      return {
        forward,
        loss: () => tf.mul(summedLoss(forward().logits, pseudoLabels), 1 / graph.nodes),
      };
    },
  });

  const alpha = tf.tidy(() => network.forward(new Pass(graph)).embeddings());
  const values = kernels.download(alpha);
  alpha.dispose();
  return values;
}

/** GFSE's four pretraining tasks, whose labels all come from the graphs themselves. */
import { untaped } from '../../engine/autograd/tape.js';
import type { StepGraphs } from '../../engine/collections/batch-runner.js';
import { Linear } from '../../engine/layers/linear.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { dotScores } from '../../engine/operators/edges.js';
import { atReceivers, atSenders } from '../../engine/operators/messages.js';
import { allReduce, columnsOf, scatterRows } from '../../engine/operators/rows.js';
import { unitRows } from '../../engine/operators/unit-rows.js';
import { type Scalar, type Tensor2D, tf } from '../../engine/tensorflow.js';
import { crossEntropy } from '../../engine/training/losses.js';
import type { Graph } from '../../graph/graph.js';
import { louvainCommunities } from '../../graph/measures/communities.js';
import { hopDistances } from '../../graph/measures/distances.js';
import { ORBITS, orbitCounts } from '../../graph/measures/orbits.js';

const HEAD_WIDTH = 32;
const TEMPERATURE = 0.1;
/** A logit that no softmax hears. */
const HIDDEN = -1e4;

/** This worker's shares of means over a step's graphs. */
export interface TaskResults {
  readonly losses: Record<string, Scalar>;
  readonly accuracies: Record<string, Scalar>;
}

/**
 * [pairs, 4]: distance over diameter, its weight, whether in one community, and that one's weight.
 */
function pairLabels(graph: Graph): Float32Array {
  const { nodes } = graph;
  const [hops, communities] = [hopDistances(graph), louvainCommunities(graph)];
  const diameter = hops.reduce((most, each) => Math.max(most, each), 1);
  const reachable = hops.reduce((count, each) => count + Number(each >= 0), 0);

  const labels = new Float32Array(4 * hops.length);
  hops.forEach((distance, pair) => {
    const together = communities[Math.floor(pair / nodes)] === communities[pair % nodes];
    labels.set(
      [distance / diameter, Number(distance >= 0) / reachable, Number(together), 1 / hops.length],
      4 * pair,
    );
  });
  return labels;
}

/** @param domains - [graphs]: the dataset that each came from, or −1. Without them, no contrast. */
export function pretrainingTasks(
  { all, own: batch }: StepGraphs,
  parameters: Parameters,
  inputs: number,
  domains?: Int32Array,
) {
  const { pairs } = batch;
  const labels = batch.byPair('gfse pairs', 4, pairLabels);
  const orbits = batch.joined('orbits', ORBITS, (graph) => orbitCounts(graph).map(Math.log1p));

  const head = (name: string, outputs: number) =>
    perceptron(parameters.scope(name), [inputs, HEAD_WIDTH, outputs]);
  const [motifs, community, contrast] = [
    head('motifs', ORBITS),
    head('community', HEAD_WIDTH),
    head('contrast', HEAD_WIDTH),
  ];
  const [first, second] = ['first', 'second'].map(
    (end) => new Linear(parameters.scope(`distance.${end}`), inputs, HEAD_WIDTH),
  );
  const distance = new Linear(parameters.scope('distance.output'), HEAD_WIDTH, 1);
  const mean = (values: Tensor2D, weights: Tensor2D): Scalar =>
    tf.mul(tf.sum(tf.mul(values, weights)), 1 / Math.max(all.length, 1));

  return (p: Tensor2D, pass: Pass): TaskResults => {
    const [hops, reachable, together, evenly] = [0, 1, 2, 3].map((column) =>
      columnsOf(labels, column, 1),
    );
    const guess = distance.apply(
      tf.relu(
        tf.add<Tensor2D>(atReceivers(pairs, first.apply(p)), atSenders(pairs, second.apply(p))),
      ),
    );
    const z = unitRows(community(p, pass));
    const cosines = dotScores(pairs.pattern, z, z, 1);
    const apart = tf.add<Tensor2D>(
      tf.mul(together, tf.sub(1, cosines)),
      tf.mul(tf.sub(1, together), tf.relu(cosines)),
    );
    const agree = untaped(() =>
      tf.sub<Tensor2D>(1, tf.abs(tf.sub(tf.step(tf.sub(cosines, 0.5)), together))),
    );

    const losses = {
      distance: mean(tf.square(tf.sub<Tensor2D>(guess, hops)), reachable),
      motifs: mean(
        batch.sum(tf.square(tf.sub<Tensor2D>(motifs(p, pass), orbits))),
        tf.div(1 / ORBITS, batch.sizes),
      ),
      community: mean(apart, evenly),
    };
    const accuracies = { community: mean(agree, evenly) };
    if (!domains) return { losses, accuracies };

    const pooled = unitRows(tf.div<Tensor2D>(batch.sum(contrast(p, pass)), batch.sizes));
    const everyones = allReduce(
      pass.cluster,
      scatterRows(
        pooled,
        batch.ids.map((id) => all.indexOf(id)),
        all.length,
      ),
    );
    const [loss, accuracy] = contrasted(
      everyones,
      all.map((id) => domains[id]),
    ).map((each) => tf.mul<Scalar>(each, 1 / pass.cluster.size));
    return {
      losses: { ...losses, contrast: loss },
      accuracies: { ...accuracies, contrast: accuracy },
    };
  };
}

/** The loss, and the chance that it gives to a graph's own dataset. A lone graph has neither. */
function contrasted(z: Tensor2D, domains: Int32Array): Scalar[] {
  const count = domains.length;
  const square = (entry: (i: number, j: number) => number): Tensor2D =>
    tf.tensor2d(
      new Float32Array(count ** 2).map((_, at) => entry(Math.floor(at / count), at % count)),
      [count, count],
    );
  const isPeer = (i: number, j: number): number =>
    Number(i !== j && domains[i] >= 0 && domains[i] === domains[j]);
  const peers = domains.map((_, i) => domains.reduce((sum, _other, j) => sum + isPeer(i, j), 0));
  const anchors = peers.filter(Boolean).length || 1;

  const logits = tf.add<Tensor2D>(
    tf.mul(tf.matMul(z, z, false, true), 1 / TEMPERATURE),
    square((i, j) => HIDDEN * Number(i === j)),
  );
  return [
    crossEntropy(
      logits,
      square((i, j) => isPeer(i, j) / (peers[i] || 1) / anchors),
    ),
    untaped(() => tf.mul<Scalar>(tf.sum(tf.mul(tf.softmax(logits), square(isPeer))), 1 / anchors)),
  ];
}

/** L / σ² + log σ, of which this worker has `share` of the second term. */
export function byUncertainty(loss: Scalar, logSigma: Tensor2D, share: number): Scalar {
  return tf.sum(tf.add(tf.mul(loss, tf.exp(tf.mul(logSigma, -2))), tf.mul(logSigma, share)));
}

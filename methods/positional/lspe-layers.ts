/** LSPE's message-passing layers, which keep positions p apart from the states h. */
import { Linear, type LinearOptions } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import {
  atReceivers,
  atSenders,
  maxOverArcs,
  sumOverArcs,
} from '../../engine/operators/messages.js';
import { fixedRows } from '../../engine/operators/rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { Scene } from '../../engine/training/scene.js';

const EPSILON = 1e-6;
const LEAST_VARIANCE = 1e-5;

export interface LspeOptions {
  readonly dimensions: number;
  readonly dropout: number;
  readonly positions: 'walks' | 'eigenvectors' | 'none';
}

/** The states of nodes and arcs, and then the positions if there are any. */
export type LspeState = Tensor2D[];
export type LspeLayer = (state: LspeState, pass: Pass) => LspeState;
/** Makes one layer. What all layers share has been prepared. */
export type LayerMaker = (parameters: Parameters) => LspeLayer;

export const joined = (h: Tensor2D, p?: Tensor2D): Tensor2D => (p ? tf.concat([h, p], 1) : h);

export function stateWidth({ dimensions, positions }: LspeOptions): number {
  return positions === 'none' ? dimensions : 2 * dimensions;
}

export function linearsOf(parameters: Parameters, outputs: number) {
  return (name: string, inputs = outputs, bias: LinearOptions['bias'] = true): Linear =>
    new Linear(parameters.scope(name), inputs, outputs, { bias, fanIn: inputs });
}

/** w_ij = σ(g_ij) / Σ_j σ(g_ij) with g_ij = B₁ h_i + B₂ h_j + B₃ e_ij, channel by channel. */
export function gatedLayers({ graph }: Scene, options: LspeOptions): LayerMaker {
  const { dimensions, dropout } = options;

  return (parameters) => {
    const linear = linearsOf(parameters, dimensions);
    const [own, other] = ['own', 'other'].map((name) =>
      linear(name, stateWidth(options), 'frozen'),
    );
    const [receiver, sender, edge] = ['receiver', 'sender', 'edge'].map((name) => linear(name));
    const moves = options.positions !== 'none' && {
      own: linear('ownPosition'),
      other: linear('otherPosition'),
    };
    const [ofNodes, ofEdges] = ['nodes', 'edges'].map((name) =>
      norm('batch', parameters.scope(`norms.${name}`), dimensions),
    );

    return ([h, e, p], pass) => {
      const g = tf.tidy(() => {
        const ends = tf.add(
          atReceivers(graph, receiver.apply(h)),
          atSenders(graph, sender.apply(h)),
        );
        return tf.add<Tensor2D>(ends, edge.apply(e));
      });
      const gates = tf.sigmoid(g);
      const shares = tf.reciprocal(tf.add(sumOverArcs(graph, gates), EPSILON));
      const mix = (x: Tensor2D, kept: Linear, sent: Linear): Tensor2D =>
        tf.tidy(() => {
          const sums = sumOverArcs(graph, tf.mul(gates, atSenders(graph, sent.apply(x))));
          return tf.add(kept.apply(x), tf.mul(sums, shares));
        });

      const change = tf.relu(ofNodes(mix(joined(h, p), own, other), pass));
      return [
        tf.add(h, pass.dropout(change, dropout)),
        tf.add(e, tf.relu(ofEdges(g, pass))),
        ...(moves ? [tf.add<Tensor2D>(p, tf.tanh(mix(p, moves.own, moves.other)))] : []),
      ];
    };
  };
}

/** The mean, deviation, maximum and minimum of the messages, each scaled by 1, s and 1 / s. */
export function principalLayers(
  { graph, whole, remember }: Scene,
  options: LspeOptions,
): LayerMaker {
  const { dimensions, dropout } = options;
  const degreesOf = (each: ShardGraph): Float32Array =>
    each
      .withWeights(undefined)
      .degrees()
      .map((degree) => Math.max(degree, 1));
  const [typical] = remember('degrees.typical', [1], () => {
    const sum = degreesOf(whole).reduce((total, degree) => total + Math.log1p(degree), 0);
    return Float32Array.of(whole.cluster.sum(sum) / whole.nodes);
  });

  const degrees = degreesOf(graph);
  const [shares, scales] = [(d: number) => 1 / d, (d: number) => Math.log1p(d) / typical].map(
    (of) => fixedRows(degrees.map(of), 1),
  );
  const summarise = (messages: Tensor2D): Tensor2D => {
    const meanOf = (x: Tensor2D): Tensor2D => tf.mul(sumOverArcs(graph, x), shares);
    const mean = meanOf(messages);
    const variance = meanOf(tf.square(tf.sub<Tensor2D>(messages, atReceivers(graph, mean))));
    const extremes = [maxOverArcs(graph, messages), tf.neg(maxOverArcs(graph, tf.neg(messages)))];
    return tf.concat([mean, tf.sqrt(tf.add<Tensor2D>(variance, LEAST_VARIANCE)), ...extremes], 1);
  };

  const update = (parameters: Parameters, inputs: number, bias: LinearOptions['bias']) => {
    const linear = linearsOf(parameters, dimensions);
    const [receiver, sender, edge] = [
      linear('receiver', inputs),
      linear('sender', inputs, false),
      linear('edge', dimensions, false),
    ];
    const output = linear('output', inputs + 12 * dimensions, bias);

    return (x: Tensor2D, e: Tensor2D): Tensor2D =>
      tf.tidy(() => {
        const ends = tf.add(
          atReceivers(graph, receiver.apply(x)),
          atSenders(graph, sender.apply(x)),
        );
        const heard = summarise(tf.add(ends, edge.apply(e)));
        return output.apply(
          tf.concat<Tensor2D>([x, heard, tf.mul(heard, scales), tf.div(heard, scales)], 1),
        );
      });
  };

  return (parameters) => {
    const ofStates = update(parameters.scope('states'), stateWidth(options), 'frozen');
    const ofPositions =
      options.positions !== 'none' && update(parameters.scope('positions'), dimensions, true);
    const normalise = norm('batch', parameters.scope('norm'), dimensions);

    return ([h, e, p], pass) => {
      const change = tf.leakyRelu(normalise(ofStates(joined(h, p), e), pass), 0.01);
      const moved = ofPositions ? [tf.add<Tensor2D>(p, tf.tanh(ofPositions(p, e)))] : [];
      return [tf.add(h, pass.dropout(change, dropout)), tf.clone(e), ...moved];
    };
  };
}

import { graphAttention } from '../../engine/layers/graph-attention.js';
import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import type { Pass } from '../../engine/layers/pass.js';
import { type Perceptron, perceptron } from '../../engine/layers/perceptron.js';
import type { Operator } from '../../engine/operators/adjacency.js';
import { weightedSum } from '../../engine/operators/weighted-sum.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor, type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { GqtOptions } from './gqt-options.js';

export interface Surroundings {
  /** With self-loops. */
  readonly graph: ShardGraph;
  readonly smoothing: Operator;
  readonly featureWidth: number;
}

/** The network that GQT's tokeniser trains, and of which its teacher is a slow copy. */
export interface Encoder {
  readonly input: Linear;
  /** h ← Norm(h + ELU(convolution(h))) for each layer. */
  encode(x: Tensor2D, pass: Pass): Tensor2D;
  readonly projector: Perceptron;
}

export function buildEncoder(
  { graph, smoothing, featureWidth }: Surroundings,
  parameters: Parameters,
  { dimensions, heads, encoder, encoderLayers }: GqtOptions,
): Encoder {
  const layers = Array.from({ length: encoderLayers }, (_, index) => {
    const scope = parameters.scope(`layers.${index}`);
    const normalise = norm('layer', scope.scope('norm'), dimensions);
    const linear = encoder === 'gcn' && new Linear(scope, dimensions, dimensions);
    const convolve = linear
      ? (h: Tensor2D) => linear.convolve(smoothing, h)
      : graphAttention(graph, scope, [dimensions, dimensions, heads]);
    return (h: Tensor2D, pass: Pass): Tensor2D =>
      normalise(tf.add(h, tf.elu(convolve(h, pass))), pass);
  });

  return {
    input: new Linear(parameters.scope('input'), featureWidth, dimensions),
    encode: (x, pass) => pass.stack([x], layers, ([h], layer) => [layer(h, pass)])[0],
    projector: perceptron(parameters.scope('projector'), [dimensions, dimensions, dimensions]),
  };
}

/** Builds a network twice. `follow` moves the frozen copy towards the trained one. */
export function withTeacher<Built>(parameters: Parameters, build: (scope: Parameters) => Built) {
  const first = parameters.all.length;
  const student = build(parameters.scope('student'));
  const count = parameters.all.length - first;
  const teacher = build(parameters.scope('teacher', { frozen: true }));
  const variables = parameters.all.slice(first).map(({ variable }) => variable);

  const follow = (kept: number): void =>
    tf.tidy(() => {
      for (let i = 0; i < count; i++) {
        const copy = variables[count + i];
        copy.assign(weightedSum<Tensor>(kept, copy, 1 - kept, variables[i]));
      }
    });
  follow(0);
  return { student, teacher, follow };
}
